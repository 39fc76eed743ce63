using System.Runtime.CompilerServices;
using Microsoft.ML;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>The training rows in an <see cref="IDataView"/>.</summary>
internal sealed class DataViewRows(IDataView data, ColumnNames names)
{
    private readonly FeatureColumns _features = new(data.Schema, names);
    private readonly DataViewSchema.Column? _weight = Scalar(data, names.Weight, "weight"),
        _label = Scalar(data, names.Label, "label");

    /// <summary>The columns that give a row's class, and the list that numbers the classes. Unset, no row has one.</summary>
    public (DataViewSchema.Column[] Columns, ClassList List)? Classes { get; init; }

    public FeatureColumns Features => _features;

    /// <summary>The number of features, or 0 if only the rows can tell.</summary>
    public int FeatureCount => _features.Width;

    /// <summary>The length of a row with its label, or 0 if only the rows can tell.</summary>
    public int Width => FeatureCount + (FeatureCount > 0 && _label is not null ? 1 : 0);

    public static void Check(SchemaShape schema, ColumnNames names)
    {
        Array.ForEach(names.Inputs, name => InputColumn.CheckAny(schema, name, isAlone: names.Inputs.Length == 1));
        if (!names.IsTable)
        {
            InputColumn.Check(schema, names.Features, "feature", allowVector: true);
        }

        if (names.Classes is not null)
        {
            InputColumn.CheckClasses(schema, names.Classes);
        }

        foreach ((string? name, string role) in new[] { (names.Weight, "weight"), (names.Label, "label") })
        {
            if (name is not null)
            {
                InputColumn.Check(schema, name, role, allowVector: false);
            }
        }
    }

    /// <summary>The slot names of the feature column or the names of a table's cells, or none.</summary>
    public string[] FeatureNames() => _features.Names();

    public string[] MessageNames() => names.OfCells(FeatureNames(), FeatureCount);

    public IRowReader Open() => Open(null);

    /// <summary>Reads the rows until it has met the texts of all the codes.</summary>
    public IEnumerable<KeyValuePair<double, string>> FindTexts(IReadOnlySet<double> codes, CancellationToken cancellation)
    {
        var texts = new TextCollector(codes);
        using IRowReader rows = Open(texts);
        while (!texts.HasAllWanted && rows.Read(out _, out _))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return texts.Texts;
    }

    public IRowReader Open(TextCollector? texts)
    {
        DataViewRowCursor cursor = data.GetRowCursor(
            _features.Columns.Union(new[] { _weight, _label }.OfType<DataViewSchema.Column>()).Union(Classes?.Columns ?? []));
        cursor = FrameNulls.Of(data)?.Mark(cursor) ?? cursor;
        CellReader cells = _features.Open(cursor, texts);
        var rows = new Reader(
            cursor,
            _label is { } label ? new LabelledReader(cells, AnyReader.For(cursor, label)) : cells,
            _weight is { } weight ? AnyReader.For(cursor, weight) : null
        );
        return Classes is var (columns, list) ? new ClassifiedRows(rows, new(cursor, columns, list), list.LabelWeight) : rows;
    }

    private static DataViewSchema.Column? Scalar(IDataView data, string? name, string role) =>
        name is null ? null : InputColumn.Find(data.Schema, name, role, allowVector: false);

    private sealed class Reader(DataViewRowCursor cursor, CellReader cells, CellReader? weights) : IRowReader
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool Read(out Row row, out double weight)
        {
            bool more = cursor.MoveNext();
            row = more ? cells.Read() : default;
            weight = more && weights is not null ? weights.Read().Values[0] : 1;
            return more;
        }

        public void Dispose() => cursor.Dispose();
    }

    private sealed class ClassifiedRows(Reader rows, ClassReader classes, double labelWeight) : IRowReader
    {
        public bool Read(out Row row, out double weight)
        {
            bool more = rows.Read(out row, out weight);
            if (more && weight != 0 && classes.Read() is > 0 and int label)
            {
                row = row with { Label = label };
                weight *= labelWeight;
            }

            return more;
        }

        public void Dispose() => rows.Dispose();
    }
}
