namespace OnlineEm;

/// <summary>One model that a <see cref="ModelSelection"/> tried. For the information criteria, lower is better.</summary>
public sealed class SelectionCandidate
{
    internal SelectionCandidate() { }

    /// <summary>The number of clusters.</summary>
    public int NumberOfClusters { get; internal init; }

    /// <summary>The covariance shape, if the family has one.</summary>
    public CovarianceShape? Covariance { get; internal init; }

    /// <summary>The number of free parameters.</summary>
    public int NumberOfParameters { get; internal init; }

    /// <summary>The total log-likelihood of all the rows.</summary>
    public double LogLikelihood { get; internal set; }

    /// <summary>Akaike's information criterion.</summary>
    public double Aic { get; internal init; }

    /// <summary>The Bayesian information criterion.</summary>
    public double Bic { get; internal init; }

    /// <summary>See <see cref="SelectionCriterion.SmallSampleBic"/>.</summary>
    public double SmallSampleBic { get; internal init; }

    /// <summary>BIC, less twice the total log-posterior of each row's most probable cluster.</summary>
    public double Icl { get; internal init; }

    /// <summary>The mean log-likelihood of the held-out rows, or NaN if that was not the criterion.</summary>
    public double HeldOutLogLikelihood { get; internal init; }

    /// <summary>
    /// Whether a cluster is collapsed or has barely enough rows, so that the likelihood is an artefact. Such a model wins only if
    /// all are so.
    /// </summary>
    public bool IsDegenerate { get; internal init; }

    /// <summary>
    /// Whether the fit was stopped before it converged, because it could not catch the best. Its figures are those reached by
    /// then, and a full fit would better them. Only a search over several shapes stops fits early.
    /// </summary>
    public bool IsStoppedEarly { get; internal set; }

    /// <summary>Whether this is the model that was returned.</summary>
    public bool IsChosen { get; internal set; }

    internal static SelectionCandidate Read(BinaryReader reader) => new()
    {
        NumberOfClusters = reader.ReadInt32(),
        Covariance = reader.ReadInt32() is >= 0 and int shape ? (CovarianceShape)shape : null,
        NumberOfParameters = reader.ReadInt32(),
        LogLikelihood = reader.ReadDouble(),
        Aic = reader.ReadDouble(),
        Bic = reader.ReadDouble(),
        SmallSampleBic = reader.ReadDouble(),
        Icl = reader.ReadDouble(),
        HeldOutLogLikelihood = reader.ReadDouble(),
        IsDegenerate = reader.ReadBoolean(),
        IsChosen = reader.ReadBoolean(),
    };

    internal void Write(BinaryWriter writer)
    {
        Array.ForEach([NumberOfClusters, (int?)Covariance ?? -1, NumberOfParameters], writer.Write);
        Array.ForEach([LogLikelihood, Aic, Bic, SmallSampleBic, Icl, HeldOutLogLikelihood], writer.Write);
        Array.ForEach([IsDegenerate, IsChosen], writer.Write);
    }

    internal SelectionCandidate WithLogLikelihood(double logLikelihood)
    {
        var copy = (SelectionCandidate)MemberwiseClone();
        copy.LogLikelihood = logLikelihood;
        return copy;
    }

    /// <summary>The criterion, signed so that lower is better.</summary>
    internal double Cost(SelectionCriterion criterion) => criterion switch
    {
        SelectionCriterion.SmallSampleBic => SmallSampleBic,
        SelectionCriterion.Bic => Bic,
        SelectionCriterion.Icl => Icl,
        SelectionCriterion.Aic => Aic,
        _ => -HeldOutLogLikelihood,
    };
}
