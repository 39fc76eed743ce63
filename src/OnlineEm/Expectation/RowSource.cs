using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>An algorithm's view of its data: a sample to start from, and passes that turn rows into statistics.</summary>
/// <remarks>A pass never returns rows, so they may be in memory, behind a cursor or on other machines.</remarks>
internal abstract class RowSource(RowBlock sample, RowCounts counts)
{
    /// <summary>A uniform sample of the rows, in their own order.</summary>
    public RowBlock Sample => sample;

    public RowCounts Counts => counts;

    /// <summary>Whether <see cref="Sample"/> is all of the rows.</summary>
    public bool IsInMemory => sample.Count == counts.Used;

    /// <summary>Whether the E-steps run in this process.</summary>
    public virtual bool IsLocal => false;

    /// <summary>Begins a pass over the rows in their own order.</summary>
    public abstract IRowPass OpenPass(Workers workers);

    /// <summary>The rows themselves, which only a source on this machine can give.</summary>
    public virtual IEnumerable<RowRange> ReadBlocks() =>
        throw new NotSupportedException("This algorithm needs its rows on one machine.");

    /// <summary>Runs the E-steps over all the rows, in one pass.</summary>
    public void Expect(Workers workers, params ReadOnlySpan<EStep> steps)
    {
        using IRowPass pass = OpenPass(workers);
        pass.Advance(long.MaxValue, steps);
    }
}
