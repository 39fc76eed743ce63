namespace OnlineEm.Shared;

/// <summary>Turns plain rows into an <see cref="IDataView"/> with one column, <c>Features</c>.</summary>
internal static class VectorView
{
    public static IDataView From(MLContext ml, IEnumerable<float[]> rows, int width) =>
        ml.Data.LoadFromEnumerable(rows.Select(row => new VectorRow { Features = row }), Schema(width));

    public static IDataView From(MLContext ml, double[] rows, int width) =>
        ml.Data.LoadFromEnumerable(ToRows(rows, width), Schema(width));

    public static List<VectorRow> ToRows(double[] rows, int width) =>
        [.. rows.Chunk(width).Select(row => new VectorRow { Features = Array.ConvertAll(row, cell => (float)cell) })];

    public static SchemaDefinition Schema(int width)
    {
        var schema = SchemaDefinition.Create(typeof(VectorRow));
        schema[nameof(VectorRow.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, width);
        return schema;
    }

    /// <summary>[rows, width]: a vector column, read into memory.</summary>
    public static double[] ToArray(IDataView data, string column) =>
        [.. data.GetColumn<float[]>(column).SelectMany(row => row).Select(cell => (double)cell)];
}

internal sealed class VectorRow
{
    public float[] Features { get; set; } = [];
}
