using System.Runtime.CompilerServices;
using static System.FormattableString;
using static OnlineEm.MixtureErrorKind;

namespace OnlineEm.Rows;

/// <summary>The one place where rows to be learned are checked.</summary>
/// <remarks><c>family</c> is the id for messages. A <c>width</c> of 0 takes the row length from the first row.</remarks>
internal sealed class RowChecker(string family, Support support, int width)
{
    /// <summary>The largest magnitude of a cell or weight. Beyond it, weighted sums of squares could overflow.</summary>
    private const double LargestValue = 1e90;

    private long _position;
    private int _width = width;
    private bool? _hasOpenEnds;

    /// <inheritdoc cref="RowCounts.Gaps"/>
    public long[]? Gaps { get; private set; }

    /// <inheritdoc cref="RowCounts.Moved"/>
    public long[]? Moved { get; private set; }

    /// <summary>Refuses a first row that would make the model too large.</summary>
    public Action<int>? CheckWidth { get; init; }

    /// <summary>The name of each column, or none.</summary>
    public string[] Names { get; init; } = [];

    /// <summary>Whether a row is to be learned from. One that is not valid is refused, under the position given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Admits(Row row, double weight, long position)
    {
        _position = position;
        return weight is >= 0 and <= LargestValue
            ? weight > 0 && IsUsable(row)
            : throw Refuse(InvalidWeight, Invariant($"has the weight {weight}"),
                "Weights must be numbers from 0 to 1e90; correct or filter out the row.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsUsable(Row row)
    {
        if (row.Width != _width || _width == 0)
        {
            TakeWidth(row.Width);
        }

        ReadOnlySpan<double> values = row.Values;
        bool isComplete = true;
        foreach (double value in values)
        {
            isComplete &= Math.Abs(value) <= LargestValue;
        }

        return (isComplete && support.IsUnbounded) || IsUsableInDetail(row, isComplete);
    }

    private bool IsUsableInDetail(Row row, bool isComplete)
    {
        (int missing, bool allowed) = (0, true);
        for (int i = 0; !isComplete && i < row.Values.Length; i++)
        {
            if (Math.Abs(row.Values[i]) > LargestValue)
            {
                throw RefuseCell(row, i, "Values must lie within ±1e90; rescale the column, or `use NaN` for a missing value.");
            }

            missing += double.IsNaN(row.Values[i]) ? 1 : 0;
            if (double.IsNaN(row.Values[i]) && !support.Of(row.ColumnAt(i)).AllowsMissing)
            {
                (Gaps ??= new long[_width])[row.ColumnAt(i)]++;
                allowed = false;
            }
        }

        if (support.FindOutside(row) is >= 0 and int position)
        {
            string needs = support.Of(row.ColumnAt(position)).Text;
            throw RefuseCell(row, position, $"The {family} family needs {needs}; correct the value, or choose another family.");
        }

        if (allowed && (_hasOpenEnds ??= HasOpenEnds()))
        {
            CountMoved(row);
        }

        // A row that is wholly missing says nothing about the parameters.
        return allowed && missing < _width;
    }

    private bool HasOpenEnds() => Enumerable.Range(0, _width).Any(j => support.Of(j).IsOpen);

    private void CountMoved(Row row)
    {
        // Every open support begins at 0, and ends at 1 if it ends.
        bool mayTouch = !row.IsDense;
        foreach (double value in row.Values)
        {
            mayTouch |= value is <= 1e-300 or 1;
        }

        if (!mayTouch)
        {
            return;
        }

        using var cells = new Rented<double>(_width);
        row.CopyTo(cells.Span);
        Moved ??= new long[_width];
        for (int j = 0; j < _width; j++)
        {
            Support own = support.Of(j);
            Moved[j] += own.IsOpen && (cells.Span[j] <= own.Minimum + 1e-300 || cells.Span[j] >= own.Maximum) ? 1 : 0;
        }
    }

    private void TakeWidth(int found)
    {
        if (found == 0 || _width != 0)
        {
            throw _width == 0
                ? Refuse(WrongLength, "has no values", "Fill the feature vector, or filter out the row.")
                : Refuse(WrongLength, $"has {found} values where {_width} were expected", "Give every row the same length.");
        }

        CheckWidth?.Invoke(found);
        _width = found;
    }

    private ArgumentException RefuseCell(Row row, int position, string remedy) =>
        Refuse(InvalidValue, Invariant($"has the value {row.Values[position]}"), remedy, row.ColumnAt(position));

    private ArgumentException Refuse(MixtureErrorKind kind, string cause, string remedy, int? column = null) =>
        new MixtureError(kind, cause, remedy) { Row = _position, Column = column }.ToException(Names);
}
