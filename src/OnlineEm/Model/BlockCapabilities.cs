namespace OnlineEm.Model;

/// <summary>A block whose components have parameters in common.</summary>
internal interface ISharedParameters
{
    /// <summary>Ends the M-step, after each component's own.</summary>
    void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics);
}

/// <summary>A block with a prior on its parameters.</summary>
internal interface IPrior
{
    /// <summary>The log of the prior density, up to a constant.</summary>
    double LogPrior();
}

/// <summary>A block whose parameters are relative to the columns' centres.</summary>
internal interface ICentred
{
    /// <summary>Keeps the distribution of parameters that were copied from a block with other centres.</summary>
    void Recentre(Block source);
}

/// <summary>A block that can fill in missing cells.</summary>
internal interface IImputer
{
    /// <summary>Replaces each NaN by its expected value, given the other cells and the row's posteriors.</summary>
    void Impute(Span<double> row, ReadOnlySpan<double> posteriors);
}
