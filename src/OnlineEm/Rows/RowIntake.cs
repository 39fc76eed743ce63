using static System.FormattableString;

namespace OnlineEm.Rows;

/// <summary>The one place where training rows are checked. It passes on the usable ones and counts the rest.</summary>
/// <param name="reader">The caller's rows. They are disposed with the intake.</param>
/// <param name="family">Decides which values are allowed.</param>
/// <param name="width">The length that every row must have, or 0 to take it from the first row.</param>
/// <param name="checkWidth">Refuses a first row that would make the model too large.</param>
/// <param name="cancellation">Stops the reading.</param>
internal sealed class RowIntake(IRowReader reader, MixtureFamily family, int width, Action<int>? checkWidth, CancellationToken cancellation)
    : IDisposable
{
    /// <summary>The largest magnitude of a cell or weight. Beyond it, weighted sums of squares could overflow.</summary>
    public const double LargestValue = 1e90;

    private long _read;
    private long _skipped;
    private long _used;
    private double _weight;

    public int Width { get; private set; } = width;

    public RowCounts Counts => new(_read, _skipped, _used, _weight);

    /// <summary>Gives the next row that has a positive weight and that the family can learn from.</summary>
    public bool Read(out Row row, out double weight)
    {
        while (reader.Read(out row, out weight))
        {
            _read++;
            cancellation.ThrowIfCancellationRequested();
            if (!(weight is >= 0 and <= LargestValue))
            {
                throw Refuse(Invariant($"has the weight {weight}. Weights must be numbers from 0 to {LargestValue:0e0}; correct or filter out the row."));
            }

            if (weight == 0)
            {
                continue;
            }

            if (IsUsable(row))
            {
                _used++;
                _weight += weight;
                return true;
            }

            _skipped++;
        }

        return false;
    }

    public void Dispose() => reader.Dispose();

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
                    : throw RefuseCell(row, i, Invariant($"Values must lie within ±{LargestValue:0e0}; rescale the column, or use NaN for a missing value."));
            }
        }

        if (family.FindUnsupported(values) is >= 0 and int position)
        {
            throw RefuseCell(row, position, $"The {family.Id} family needs {family.Support}; correct the value, or choose another family.");
        }

        // A row that is wholly missing has nothing to teach.
        return missing == 0 || (family.AcceptsMissingCells && missing < Width);
    }

    private void TakeWidth(int found)
    {
        if (found == 0 || Width != 0)
        {
            throw Refuse(Width == 0
                ? "has no values. Fill the feature vector, or filter out the row."
                : $"has {found} values where {Width} were expected. Give every row the same length.");
        }

        checkWidth?.Invoke(found);
        Width = found;
    }

    private ArgumentException RefuseCell(Row row, int position, string remedy) =>
        Refuse(Invariant($"has the value {row.Values[position]} in column {row.ColumnAt(position)}. {remedy}"));

    private ArgumentException Refuse(string problem) => new($"Row {_read - 1} {problem} (Rows and columns count from 0.)");
}
