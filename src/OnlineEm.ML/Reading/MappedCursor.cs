using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.ML.Reading;

/// <summary>A cursor that moves with one, and whose values come from a row that follows it.</summary>
internal class MappedCursor(DataViewRowCursor input, DataViewRow mapped) : DataViewRowCursor
{
    public override long Position => input.Position;

    public override long Batch => input.Batch;

    public override DataViewSchema Schema => mapped.Schema;

    public override bool MoveNext() => input.MoveNext();

    public override ValueGetter<DataViewRowId> GetIdGetter() => input.GetIdGetter();

    public override bool IsColumnActive(DataViewSchema.Column column) => mapped.IsColumnActive(column);

    public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) => mapped.GetGetter<TValue>(column);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            mapped.Dispose();
        }

        base.Dispose(disposing);
    }
}
