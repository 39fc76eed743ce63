using System.IO.Hashing;
using OnlineEm.Formats;
using OnlineEm.ML;
using OnlineEm.Model;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Messages;

/// <summary>
/// The family that rows are read for, and the columns that they are read from. Both travel as they are saved in a model.
/// </summary>
/// <remarks>For the layout, see <see cref="HostTerms"/>.</remarks>
internal sealed record Reading(MixtureFamily Family, ColumnNames Names, string Layout)
{
    public static Reading FromBytes(byte[] bytes) =>
        Envelope.Read(new MemoryStream(bytes), reader =>
        {
            string layout = reader.ReadString();
            return new Reading(reader.ReadFamily(), ColumnNames.Read(reader), layout);
        });

    public byte[] ToBytes() => Envelope.ToBytes(writer =>
    {
        writer.Write(Layout);
        writer.WriteFamily(Family);
        Names.Write(writer);
    });

    /// <summary>
    /// The bytes that stand for this reading in a journal's request hashes: its envelope in format version 1. They must not
    /// follow the current version, or an upgrade would make every job start again.
    /// </summary>
    public byte[] ToJournalKey()
    {
        using var body = new MemoryStream();
        using var bodyWriter = new BinaryWriter(body);
        WriteKey(bodyWriter, Family);
        Names.Write(bodyWriter);

        using var key = new MemoryStream();
        using var writer = new BinaryWriter(key);
        writer.Write("OnlineEm"u8);
        writer.Write(1);
        writer.Write(body.Length);
        writer.Write(body.ToArray());
        writer.Write(XxHash64.HashToUInt64(body.ToArray()));
        return key.ToArray();
    }

    // A later setting is left out while it is 0, which means what held before it existed.
    private static void WriteKey(BinaryWriter writer, MixtureFamily family)
    {
        writer.Write(family.SavedId);
        foreach (Setting setting in family.Settings.Where(one => one.IsInFormat1 || one.Value != 0))
        {
            if (setting.Name == Setting.Covariance)
            {
                writer.Write((int)setting.Value);
            }
            else
            {
                writer.Write(setting.Value);
            }
        }

        Array.ForEach(family.Parts, part => WriteKey(writer, part.Family));
    }
}
