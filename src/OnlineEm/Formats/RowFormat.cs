using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Formats;

/// <summary>Saved rows: a count, then each row's weight, values and, if the block is sparse, their columns.</summary>
internal static class RowFormat
{
    public static void Write(BinaryWriter writer, RowBlock rows)
    {
        writer.Write(rows.Count);
        for (int i = 0; i < rows.Count; i++)
        {
            writer.Write(rows.Weights[i]);
            writer.WriteDoubles(rows[i].Values);
            foreach (int column in rows[i].Indices)
            {
                writer.Write(column);
            }
        }
    }

    /// <summary>Adds the saved rows to a block, and returns it.</summary>
    public static RowBlock Read(BinaryReader reader, RowBlock rows)
    {
        for (int left = reader.ReadCount(sizeof(double) + sizeof(int)); left > 0; left--)
        {
            double weight = Guard.Positive(reader.ReadDouble(), "A weight");
            double[] values = reader.ReadDoubles(rows.IsSparse ? null : rows.Width, allowMissing: true);
            int[] columns = rows.IsSparse
                ? Array.ConvertAll(values, _ => Guard.Between(reader.ReadInt32(), 0, rows.Width - 1, "A column"))
                : [];
            rows.Add(new Row(rows.Width, values, columns), weight);
        }

        return rows;
    }
}
