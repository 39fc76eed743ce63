using System.Runtime.CompilerServices;

namespace OnlineEm.Rows;

/// <summary>One checked reading of the rows.</summary>
/// <remarks>It passes on the usable ones and counts the rest, and disposes of the reader.</remarks>
internal sealed class RowIntake(IRowReader reader, RowChecker checker, CancellationToken cancellation) : IDisposable
{
    private long _read, _skipped, _used;
    private double _weight;

    public RowCounts Counts => new(_read, _skipped, _used, _weight) { Gaps = checker.Gaps, Moved = checker.Moved };

    /// <summary>Gives the next row that has a positive weight and that the family can learn from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Read(out Row row, out double weight)
    {
        while (reader.Read(out row, out weight))
        {
            cancellation.ThrowIfCancellationRequested();
            if (checker.Admits(row, weight, _read++))
            {
                _used++;
                _weight += weight;
                return true;
            }

            _skipped += weight == 0 ? 0 : 1;
        }

        return false;
    }

    public void Dispose() => reader.Dispose();
}
