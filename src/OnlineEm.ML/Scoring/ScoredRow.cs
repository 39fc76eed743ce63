using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.ML.Scoring;

/// <summary>An input row with the mixture's columns after it.</summary>
/// <param name="input">The input row, which is disposed with this one.</param>
/// <param name="schema">The columns of both.</param>
/// <param name="getters">The getter of each added column, or null where it is not active.</param>
internal sealed class ScoredRow(DataViewRow input, DataViewSchema schema, Delegate?[] getters) : DataViewRow
{
    public override long Position => input.Position;

    public override long Batch => input.Batch;

    public override DataViewSchema Schema => schema;

    private int InputColumns => schema.Count - getters.Length;

    public override ValueGetter<DataViewRowId> GetIdGetter() => input.GetIdGetter();

    public override bool IsColumnActive(DataViewSchema.Column column) =>
        column.Index < InputColumns
            ? input.IsColumnActive(input.Schema[column.Index])
            : getters[column.Index - InputColumns] is not null;

    public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) =>
        column.Index < InputColumns
            ? input.GetGetter<TValue>(input.Schema[column.Index])
            : getters[column.Index - InputColumns] switch
            {
                ValueGetter<TValue> getter => getter,
                null => throw new InvalidOperationException(
                    $"The column '{column.Name}' is not active. Ask for it when opening the cursor."
                ),
                _ => throw new InvalidOperationException(
                    $"The column '{column.Name}' is of type {column.Type}, not {typeof(TValue)}."
                ),
            };

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            input.Dispose();
        }

        base.Dispose(disposing);
    }
}
