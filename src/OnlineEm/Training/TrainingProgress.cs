namespace OnlineEm;

/// <summary>Where training stands after a pass over the rows.</summary>
public sealed class TrainingProgress
{
    internal TrainingProgress(int pass, double meanLogLikelihood) => (Pass, MeanLogLikelihood) = (pass, meanLogLikelihood);

    /// <summary>The number of the pass, from 1.</summary>
    public int Pass { get; }

    /// <summary>The log-likelihood per unit of row weight during the pass.</summary>
    public double MeanLogLikelihood { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"Pass {Pass}: mean log-likelihood {MeanLogLikelihood:G9}");
}
