namespace OnlineEm.Model;

/// <summary>A model's only block, whose M-step finds a posterior over its parameters and the weights.</summary>
/// <remarks>Its <see cref="IPrior.LogPrior"/> is what turns the log-likelihood into the variational lower bound.</remarks>
internal interface IVariational : IPrior
{
    /// <summary>Ends the M-step, and replaces the weights by their posterior means.</summary>
    void MaximizeWeights(ReadOnlySpan<double> masses, Span<double> weights);

    /// <summary>
    /// Turns the logs of those weights into the ones that rows are scored by, whose exponentials also sum to 1.
    /// </summary>
    void Adjust(Span<double> logWeights);
}
