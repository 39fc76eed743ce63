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

    public byte[] ToBytes() =>
        Envelope.ToBytes(writer =>
        {
            writer.Write(Family.SavedId);
            Family.WriteSettings(writer);
            Names.Write(writer);
        });
}
