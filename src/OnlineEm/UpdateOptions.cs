namespace OnlineEm;

/// <summary>How a fitted model learns from more rows.</summary>
public sealed class UpdateOptions
{
    /// <summary>The number of threads. Unset, all cores are used. The result does not depend on it.</summary>
    public int? NumberOfThreads { get; set; }

    /// <summary>Stops the update with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; set; }
}
