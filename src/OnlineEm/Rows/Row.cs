namespace OnlineEm.Rows;

/// <summary>One row, dense or sparse. The cells that a sparse row does not list are zero.</summary>
internal readonly ref struct Row
{
    public Row(ReadOnlySpan<double> values)
    {
        Values = values;
        Width = values.Length;
    }

    public Row(int width, ReadOnlySpan<double> values, ReadOnlySpan<int> indices)
    {
        Values = values;
        Indices = indices;
        Width = width;
    }

    public int Width { get; }

    /// <summary>The number of the row's class, from 1, or 0 if it is not known.</summary>
    public int Label { get; init; }

    public ReadOnlySpan<double> Values { get; }

    /// <summary>The column of each value, ascending. Not used by a dense row.</summary>
    public ReadOnlySpan<int> Indices { get; }

    public bool IsDense => Values.Length == Width;

    /// <summary>The column that holds <c>Values[position]</c>.</summary>
    public int ColumnAt(int position) => IsDense ? position : Indices[position];

    /// <summary>Writes all the cells, zeros included.</summary>
    public void CopyTo(Span<double> destination)
    {
        if (IsDense)
        {
            Values.CopyTo(destination);
            return;
        }

        destination[..Width].Clear();
        for (int i = 0; i < Values.Length; i++)
        {
            destination[Indices[i]] = Values[i];
        }
    }
}
