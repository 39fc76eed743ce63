namespace OnlineEm.Model;

/// <summary>A block whose components have parameters in common.</summary>
internal interface ISharedParameters
{
    /// <summary>Called before any component's M-step, while all the parameters still have their present values.</summary>
    void BeginMaximize() { }

    /// <summary>Ends the M-step, after each component's own.</summary>
    void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics);
}
