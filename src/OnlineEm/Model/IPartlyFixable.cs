namespace OnlineEm.Model;

/// <summary>A block whose parameters begin with a mean, and which can hold that or the rest of them alone.</summary>
internal interface IPartlyFixable
{
    /// <summary>Takes a component's statistics about its present mean, so that the M-step fits the rest to that.</summary>
    void CentreOnMean(int component, Span<double> statistics);
}
