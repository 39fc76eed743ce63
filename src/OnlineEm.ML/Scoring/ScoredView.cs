using Microsoft.ML;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Scoring;

/// <summary>A data view with the mixture's columns added. Each cursor scores its own rows as they are read.</summary>
internal abstract class ScoredView(IDataView input, MixtureMapper mapper) : IDataView
{
    public IDataView Source => input;

    public MixtureMapper Mapper => mapper;

    public bool CanShuffle => input.CanShuffle;

    public DataViewSchema Schema => mapper.OutputSchema;

    public long? GetRowCount() => input.GetRowCount();

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column>? columnsNeeded, Random? rand = null)
    {
        DataViewSchema.Column[] needed = [.. columnsNeeded ?? []];
        return Score(input.GetRowCursor(mapper.GetDependencies(needed), rand), needed);
    }

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column>? columnsNeeded, int n, Random? rand = null)
    {
        DataViewSchema.Column[] needed = [.. columnsNeeded ?? []];
        return [.. input.GetRowCursorSet(mapper.GetDependencies(needed), n, rand).Select(cursor => Score(cursor, needed))];
    }

    private MappedCursor Score(DataViewRowCursor cursor, DataViewSchema.Column[] needed) =>
        new(cursor, mapper.GetRow(FrameNulls.Of(input)?.Mark(cursor) ?? cursor, needed));
}
