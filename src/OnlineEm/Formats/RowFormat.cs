using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Formats;

/// <summary>Saved rows: a count, then each row's weight, values and, if the block is sparse, their columns.</summary>
/// <remarks>The rows of a model with classes each end with their label.</remarks>
internal static class RowFormat
{
    public static void Write(BinaryWriter writer, RowBlock rows, int classes = 0)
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

            if (classes > 0)
            {
                writer.Write(rows.LabelAt(i));
            }
        }
    }

    /// <summary>Adds the saved rows to a block, and returns it.</summary>
    public static RowBlock Read(BinaryReader reader, RowBlock rows, int classes = 0)
    {
        for (int left = reader.ReadCount(sizeof(double) + sizeof(int)); left > 0; left--)
        {
            double weight = Guard.Positive(reader.ReadDouble(), "A weight");
            double[] values = reader.ReadDoubles(rows.IsSparse ? null : rows.Width, allowMissing: true);
            int[] columns = rows.IsSparse
                ? Array.ConvertAll(values, _ => Guard.Between(reader.ReadInt32(), 0, rows.Width - 1, "A column"))
                : [];
            int label = classes > 0 ? Guard.Between(reader.ReadInt32(), 0, classes, "A label") : 0;
            rows.Add(new Row(rows.Width, values, columns) { Label = label }, weight);
        }

        return rows;
    }
}
