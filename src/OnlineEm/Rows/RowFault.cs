namespace OnlineEm.Rows;

/// <summary>Why a row was refused. It rides in the exception, for a caller that has its own names for rows and columns.</summary>
internal sealed record RowFault(string Problem, int? Column, string Remedy)
{
    public static RowFault? Of(Exception error) => error.Data[nameof(RowFault)] as RowFault;

    public ArgumentException ToException(long row) =>
        new($"Row {row} {Problem}{(Column is null ? "" : $" in column {Column}")}. {Remedy} (Rows and columns count from 0.)")
        {
            Data = { [nameof(RowFault)] = this },
        };
}
