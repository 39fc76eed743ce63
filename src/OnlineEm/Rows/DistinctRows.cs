namespace OnlineEm.Rows;

/// <summary>Tells rows apart by their cells.</summary>
internal static class DistinctRows
{
    /// <summary>Counts distinct rows, and stops at <paramref name="enough"/>.</summary>
    public static int CountDistinct(this RowBlock rows, int enough)
    {
        bool AreEqual(int first, int second) =>
            rows[first].Values.SequenceEqual(rows[second].Values) && rows[first].Indices.SequenceEqual(rows[second].Indices);
        var seen = new HashSet<int>(EqualityComparer<int>.Create(AreEqual, index => Hash(rows[index])));
        for (int i = 0; i < rows.Count && seen.Count < enough; i++)
        {
            seen.Add(i);
        }

        return seen.Count;
    }

    private static int Hash(Row row)
    {
        var hash = default(HashCode);
        for (int i = 0; i < row.Values.Length; i++)
        {
            hash.Add((row.ColumnAt(i), row.Values[i]));
        }

        return hash.ToHashCode();
    }
}
