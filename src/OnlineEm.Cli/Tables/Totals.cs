namespace OnlineEm.Cli.Tables;

/// <summary>Recognises a spreadsheet's closing row of totals by its arithmetic, whatever it is labelled.</summary>
internal static class Totals
{
    // Fewer terms could add up to the last by chance.
    private const int LeastTerms = 5;

    public static long? FindLine(HeadRow[] rows, TableColumn[] columns, MissingMarks missing)
    {
        if (rows.Length <= LeastTerms)
        {
            return null;
        }

        TableColumn[] filled = Array.FindAll(columns, column =>
            column.Kind == ColumnKind.Numbers && rows[^1].IsNumber[column.Index]
        );
        return 2 * filled.Count(IsSum) > filled.Length ? rows[^1].Line : null;

        bool IsSum(TableColumn column)
        {
            double Value(HeadRow row) =>
                Numbers.TryParse(row.Fields[column.Index], column.DecimalMark ?? '.', out double value)
                && !missing.Contains(value)
                    ? value
                    : 0;

            // A sum that looks like any other cell proves nothing. The cells may have been rounded after it was taken.
            double[] terms = [.. rows[..^1].Select(Value)];
            double last = Value(rows[^1]);
            return terms.Count(term => term != 0) >= LeastTerms
                && Math.Abs(last) > terms.Max(Math.Abs)
                && Math.Abs(terms.Sum() - last) <= 1e-3 * Math.Abs(last);
        }
    }
}
