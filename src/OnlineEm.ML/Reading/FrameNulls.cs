using System.Collections;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Bridge;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>
/// The nulls of a <c>DataFrame</c>'s integer and Boolean columns, which ML.NET is given as 0 and false. Those of other columns
/// arrive as NaN or empty text by themselves.
/// </summary>
/// <remarks>The frame is known by name and read by reflection, so that this library does not depend on its package.</remarks>
internal sealed class FrameNulls
{
    private const string FrameType = "Microsoft.Data.Analysis.DataFrame";

    // By the index of each column that is made from one with such nulls.
    private readonly Dictionary<int, Source> _sources;

    private FrameNulls(Dictionary<int, Source> sources) => _sources = sources;

    /// <summary>Null unless the view is such a frame, or steps that map each of its rows.</summary>
    public static FrameNulls? Of(IDataView view) => SourcesOf(view) is { Count: > 0 } sources ? new(sources) : null;

    /// <summary>The reader, made to give NaN for the column's nulls if the row comes from <see cref="Mark"/>.</summary>
    public static CellReader Apply(DataViewRow row, DataViewSchema.Column column, CellReader cells) =>
        row is not MarkedCursor marked || !marked.Nulls._sources.TryGetValue(column.Index, out Source? source) ? cells
        : source.IsValid is { } isValid ? new NullAwareReader(cells, row.GetIdGetter(), isValid)
        : throw InputColumn.Mismatch(
            $"The column '{column.Name}' is made from the DataFrame's '{source.Name}', whose nulls ML.NET's steps take for 0. "
                + "Make that a column of singles or doubles, fill its nulls, or give it to OnlineTableMixture as it is.");

    public DataViewRowCursor Mark(DataViewRowCursor cursor) => new MarkedCursor(cursor, this);

    private static Dictionary<int, Source> SourcesOf(IDataView view)
    {
        if (view.GetType().FullName == FrameType)
        {
            IEnumerable<object> columns = ((IEnumerable)Property(view, "Columns")).Cast<object>();
            return view.Schema.Zip(columns)
                .Where(one => LacksNaN(one.First.Type) && (long)Property(one.Second, "NullCount") > 0)
                .ToDictionary(one => one.First.Index, one => new Source(one.First.Name, ValidityOf(one.Second)));
        }

        if ((view as IRowToRowMapper ?? (view as Scoring.ScoredView)?.Mapper) is not { } step
            || MLNetInternals.SourceOf(view) is not { } input || SourcesOf(input) is not { Count: > 0 } earlier)
        {
            return [];
        }

        // A mixture has already allowed for the nulls in the columns that it adds.
        var sources = new Dictionary<int, Source>();
        foreach (DataViewSchema.Column column in view.Schema.Take(view is Scoring.ScoredView ? input.Schema.Count : int.MaxValue))
        {
            int[] inputs = [.. step.GetDependencies([column]).Select(one => one.Index)];
            if (inputs.Select(earlier.GetValueOrDefault).FirstOrDefault(one => one is not null) is { } source)
            {
                sources[column.Index] =
                    inputs is [_] && InputColumn.WidthOf(column) == 1 ? source : source with { IsValid = null };
            }
        }

        return sources;
    }

    private static bool LacksNaN(DataViewType type) =>
        type is BooleanDataViewType or NumberDataViewType && type.RawType != typeof(float) && type.RawType != typeof(double);

    private static object Property(object owner, string name) => owner.GetType().GetProperty(name)!.GetValue(owner)!;

    private static Func<long, bool> ValidityOf(object column) =>
        column.GetType().GetMethod("IsValid", [typeof(long)])?.CreateDelegate<Func<long, bool>>(column)
            ?? throw new NotSupportedException("The nulls of this DataFrame cannot be read. Update Microsoft.Data.Analysis.");

    /// <summary>A frame's column. Its test of a row is lost once it has been mixed with other values.</summary>
    private sealed record Source(string Name, Func<long, bool>? IsValid);

    // A row's id is its place in the frame, even where ML.NET has shared the rows among threads.
    private sealed class NullAwareReader(CellReader cells, ValueGetter<DataViewRowId> getId, Func<long, bool> isValid)
        : CellReader
    {
        private static readonly double[] Gap = [double.NaN];

        public override Row Read()
        {
            DataViewRowId id = default;
            getId(ref id);
            return isValid((long)id.Low) ? cells.Read() : new Row(Gap);
        }
    }

    private sealed class MarkedCursor(DataViewRowCursor input, FrameNulls nulls) : MappedCursor(input, input)
    {
        public FrameNulls Nulls => nulls;
    }
}
