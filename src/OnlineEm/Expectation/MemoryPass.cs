using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>A pass over rows in memory.</summary>
internal sealed class MemoryPass(RowRange rows, Workers workers) : IRowPass
{
    private int _position;

    public long Advance(long count, params ReadOnlySpan<EStep> steps)
    {
        RowRange next = rows.Take(_position, (int)Math.Min(count, int.MaxValue));
        foreach (EStep step in steps)
        {
            step.Run(next, workers);
        }

        _position += next.Count;
        return next.Count;
    }

    public void Dispose() { }
}
