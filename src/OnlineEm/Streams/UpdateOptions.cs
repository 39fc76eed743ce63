using OnlineEm.Model;

namespace OnlineEm;

/// <summary>How a fitted model learns from more rows.</summary>
public sealed class UpdateOptions
{
    /// <summary>
    /// The number of rows, from 32, after which a row counts half as much. Unset, all rows count equally. With a half-life the
    /// model follows a drifting stream, and a cluster whose group has gone is reused when a new group appears.
    /// </summary>
    public double? HalfLife { get; set => field = value is double rows ? CheckHalfLife(rows) : null; }

    /// <summary>The number of threads. Unset, all cores are used. The result does not depend on it.</summary>
    public int? NumberOfThreads { get; set => field = Guard.AtLeast(value, 1, nameof(NumberOfThreads)); }

    /// <summary>Stops the learning with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; set; }

    internal static double CheckHalfLife(double rows) => Guard.Between(rows, 32, 1e15, nameof(HalfLife));

    /// <summary>Workers that no cancellation reaches: it is checked between rows, so a step is never left half taken.</summary>
    internal Workers NewWorkers() => Workers.For(NumberOfThreads, CancellationToken.None);
}
