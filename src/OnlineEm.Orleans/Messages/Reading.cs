using System.IO.Hashing;
using OnlineEm.ML;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Messages;

/// <summary>
/// The family that rows are read for, and the columns that they are read from. Both travel as they are saved in a model.
/// </summary>
internal sealed record Reading(MixtureFamily Family, ColumnNames Names)
{
    public static Reading FromBytes(byte[] bytes) =>
        Envelope.Read(new MemoryStream(bytes), reader => new Reading(FamilyRegistry.Read(reader), ColumnNames.Read(reader)));

    public byte[] ToBytes() => Envelope.ToBytes(Write);

    /// <summary>
    /// The bytes that stand for this reading in a journal's request hashes: its envelope in format version 1. They must not
    /// follow the current version, or an upgrade would make every job start again.
    /// </summary>
    public byte[] ToJournalKey()
    {
        using var body = new MemoryStream();
        using var bodyWriter = new BinaryWriter(body);
        Write(bodyWriter);

        using var key = new MemoryStream();
        using var writer = new BinaryWriter(key);
        writer.Write("OnlineEm"u8);
        writer.Write(1);
        writer.Write(body.Length);
        writer.Write(body.ToArray());
        writer.Write(XxHash64.HashToUInt64(body.ToArray()));
        return key.ToArray();
    }

    private void Write(BinaryWriter writer)
    {
        writer.Write(Family.SavedId);
        Family.WriteSettings(writer);
        Names.Write(writer);
    }
}
