using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>Recognises a row of totals or subtotals by its arithmetic, from running sums of the rows that went before.</summary>
/// <remarks>A row is one value for each of <see cref="Columns"/>, with NaN for a gap.</remarks>
internal sealed partial class Totals
{
    /// <summary>Fewer terms could add up to the next by chance.</summary>
    public const int LeastTerms = 5;

    // More columns add nothing to the proof, and would have to be parsed even where they are not used.
    private const int MostColumns = 64;

    // The cells may have been rounded after their sum was taken.
    private const double Rounding = 1e-3;

    private readonly Tally[] _whole;
    private readonly Tally[] _part;

    public Totals(TableColumn[] columns)
    {
        Columns = [.. columns.Where(column => column.Kind == ColumnKind.Numbers).Take(MostColumns)];
        (_whole, _part) = (new Tally[Columns.Length], new Tally[Columns.Length]);
    }

    /// <summary>What a row shows of being a total, beside its numbers.</summary>
    public enum Sign
    {
        None,

        /// <summary>It ends the table, or has no name where the other rows have one.</summary>
        Place,

        /// <summary>It has a word such as "Total".</summary>
        Word,
    }

    public TableColumn[] Columns { get; }

    public static bool IsWord(ReadOnlySpan<char> cell) => Word().IsMatch(cell);

    public void Add(ReadOnlySpan<double> row)
    {
        for (int j = 0; j < row.Length; j++)
        {
            if (!double.IsNaN(row[j]))
            {
                _whole[j].Add(row[j]);
                _part[j].Add(row[j]);
            }
        }
    }

    /// <summary>Starts the sums for the next subtotal.</summary>
    public void EndPart() => Array.Clear(_part);

    /// <summary>A quick test, which nearly every row fails: whether any cell equals a running sum.</summary>
    public bool MayBeSum(ReadOnlySpan<double> row)
    {
        for (int j = 0; j < row.Length; j++)
        {
            if (_whole[j].AddsUpTo(row[j]) || _part[j].AddsUpTo(row[j]))
            {
                return true;
            }
        }

        return false;
    }

    public bool IsSum(double[] row, Sign sign) => IsSum(_whole, row, sign) || IsSum(_part, row, sign);

    /// <summary>Whether a row could be the total of these rows and more, allowing for subtotals among them.</summary>
    public bool IsDwarfedBy(double[] row) =>
        row.Where((value, j) => Math.Abs(value) > Math.Max(_whole[j].Largest, Math.Abs(_whole[j].Sum) / 3)).Any()
        && Array.Exists(_whole, tally => tally.Terms >= LeastTerms);

    private static bool IsSum(Tally[] tallies, double[] row, Sign sign)
    {
        (Tally Tally, double Value)[] filled = [.. tallies.Zip(row).Where(cell => cell is ({ Terms: > 0 }, not double.NaN))];
        bool mostAgree =
            2 * filled.Count(cell => cell.Tally.AddsUpTo(cell.Value) || cell.Tally.HasMean(cell.Value)) > filled.Length;

        // A sum that looks like any other cell proves nothing.
        (Tally Tally, double Size)[] sums =
        [
            .. filled
                .Where(cell => cell.Tally.AddsUpTo(cell.Value) && Math.Abs(cell.Value) > cell.Tally.Largest)
                .Select(cell => (cell.Tally, Math.Abs(cell.Value))),
        ];
        if (sign == Sign.Word)
        {
            return mostAgree || sums.Length > 0;
        }

        // In a doubling series every value is the sum of those before.
        sums = Array.FindAll(sums, sum => sum.Tally.Terms >= LeastTerms && !IsNear(sum.Size, 2 * sum.Tally.Largest));

        // Small counts and heavy tails meet their running sum by chance. They seldom do so to many digits, or in a leap.
        bool IsStriking((Tally Tally, double Size) sum) =>
            sum.Size > 10 * sum.Tally.Largest
            || (
                Math.Abs(Math.Abs(sum.Tally.Sum) - sum.Size) <= 1e-9 * sum.Size
                && (sum.Size >= (sums.Length > 1 ? 100 : 10_000) || (sums.Length > 1 && !double.IsInteger(sum.Size)))
            );
        return mostAgree && (sign == Sign.Place ? sums.Length > 0 : Array.Exists(sums, IsStriking));
    }

    private static bool IsNear(double value, double target) => Math.Abs(value - target) <= Rounding * Math.Abs(value);

    [GeneratedRegex(@"\b((sub|grand)?totals?|totale|totaal|sum|summe|suma|gesamt|итого)\b|合计|合計", RegexOptions.IgnoreCase)]
    private static partial Regex Word();

    private struct Tally
    {
        public double Sum;
        public double Largest;
        public long Cells;

        /// <summary>The cells that are not zero.</summary>
        public long Terms;

        public void Add(double value)
        {
            Sum += value;
            Largest = double.MaxNative(Largest, Math.Abs(value));
            Cells++;
            Terms += value == 0 ? 0 : 1;
        }

        public readonly bool AddsUpTo(double value) => IsNear(value, Sum) && Terms > 1 && value != 0;

        // A row of totals often averages the columns that cannot be summed. A constant column would agree with any row.
        public readonly bool HasMean(double value) => IsNear(value, Sum / Cells) && Math.Abs(value) < Largest;
    }
}
