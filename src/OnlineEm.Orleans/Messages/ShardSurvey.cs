using System.Text;
using OnlineEm.ML.Reading;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Messages;

/// <summary>What the first reading of a shard found. The width is 0 if neither its type nor a row shows it.</summary>
/// <remarks>It travels as a <see cref="Parcel"/>, because the names can be of any length.</remarks>
internal sealed record ShardSurvey(
    long Read,
    long Skipped,
    long Used,
    double Weight,
    int Width,
    long Bytes,
    ulong Fingerprint,
    string[] FeatureNames,
    Cell[] Cells
)
{
    public static ShardSurvey FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return new(
            Read: reader.ReadInt64(),
            Skipped: reader.ReadInt64(),
            Used: reader.ReadInt64(),
            Weight: reader.ReadDouble(),
            Width: reader.ReadInt32(),
            Bytes: reader.ReadInt64(),
            Fingerprint: reader.ReadUInt64(),
            FeatureNames: [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadString())],
            Cells: reader.ReadList(() =>
                new Cell(reader.ReadString(), reader.ReadBoolean(), (ColumnModel)reader.ReadInt32(), reader.ReadBoolean()))
        );
    }

    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, Encoding.UTF8);
        writer.Write(Read);
        writer.Write(Skipped);
        writer.Write(Used);
        writer.Write(Weight);
        writer.Write(Width);
        writer.Write(Bytes);
        writer.Write(Fingerprint);
        writer.Write(FeatureNames.Length);
        Array.ForEach(FeatureNames, writer.Write);
        writer.WriteList(Cells, cell =>
        {
            writer.Write(cell.Name);
            writer.Write(cell.IsText);
            writer.Write((int)cell.Model);
            writer.Write(cell.IsCategory);
        });
        return stream.ToArray();
    }
}
