using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace OnlineEm.Rows;

/// <summary>The one place where rows to be learned are checked.</summary>
/// <param name="family">Decides which values are allowed.</param>
/// <param name="width">The length that every row must have, or 0 to take it from the first row.</param>
/// <param name="checkWidth">Refuses a first row that would make the model too large.</param>
internal sealed class RowChecker(MixtureFamily family, int width, Action<int>? checkWidth = null)
{
    /// <summary>The largest magnitude of a cell or weight. Beyond it, weighted sums of squares could overflow.</summary>
    private const double LargestValue = 1e90;

    private long _position;

    private int Width { get; set; } = width;

    /// <summary>Whether a row is to be learned from. One that is not valid is refused, under the position given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Admits(Row row, double weight, long position)
    {
        _position = position;
        return weight is >= 0 and <= LargestValue
            ? weight > 0 && IsUsable(row)
            : throw Refuse(
                Invariant($"has the weight {weight}"),
                Invariant($"Weights must be numbers from 0 to {LargestValue:0e0}; correct or filter out the row.")
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsUsable(Row row)
    {
        if (row.Width != Width || Width == 0)
        {
            TakeWidth(row.Width);
        }

        int missing = 0;
        ReadOnlySpan<double> values = row.Values;
        for (int i = 0; i < values.Length; i++)
        {
            if (!(Math.Abs(values[i]) <= LargestValue))
            {
                missing += double.IsNaN(values[i])
                    ? 1
                    : throw RefuseCell(
                        row,
                        i,
                        Invariant(
                            $"Values must lie within ±{LargestValue:0e0}; rescale the column, or use NaN for a missing value."
                        )
                    );
            }
        }

        if (family.FindUnsupported(values) is >= 0 and int position)
        {
            throw RefuseCell(
                row,
                position,
                $"The {family.Id} family needs {family.Support}; correct the value, or choose another family."
            );
        }

        // A row that is wholly missing has nothing to teach.
        return missing == 0 || (family.AcceptsMissingCells && missing < Width);
    }

    private void TakeWidth(int found)
    {
        if (found == 0 || Width != 0)
        {
            throw Width == 0
                ? Refuse("has no values", "Fill the feature vector, or filter out the row.")
                : Refuse($"has {found} values where {Width} were expected", "Give every row the same length.");
        }

        checkWidth?.Invoke(found);
        Width = found;
    }

    private ArgumentException RefuseCell(Row row, int position, string remedy) =>
        new RowFault(Invariant($"has the value {row.Values[position]}"), row.ColumnAt(position), remedy).ToException(_position);

    private ArgumentException Refuse(string problem, string remedy) => new RowFault(problem, null, remedy).ToException(_position);
}
