namespace OnlineEm;

/// <summary>
/// How a fit or an update went. Its figures are those of the returned parameters on the rows of that fit or update. For a
/// model built from known parameters, or handed out by a <see cref="MixtureLearner"/>, they are NaN or 0.
/// </summary>
public sealed class TrainingReport
{
    internal TrainingReport() { }

    /// <summary>The total log-likelihood, each row counted by its weight.</summary>
    public double LogLikelihood { get; internal init; } = double.NaN;

    /// <summary>The log-likelihood per unit of row weight.</summary>
    public double MeanLogLikelihood => LogLikelihood / TotalWeight;

    /// <summary>
    /// Whether <see cref="LogLikelihood"/> was scaled up from a uniform sample. That happens when rows that are read only once
    /// exceed the memory budget.
    /// </summary>
    public bool IsLogLikelihoodEstimated { get; internal init; }

    /// <summary>Akaike's information criterion, 2 p - 2 log L. Lower is better.</summary>
    public double Aic => (2 * NumberOfParameters) - (2 * LogLikelihood);

    /// <summary>The Bayesian information criterion, p log n - 2 log L, where n is the total weight. Lower is better.</summary>
    public double Bic => (NumberOfParameters * Math.Log(TotalWeight)) - (2 * LogLikelihood);

    /// <summary>The total log-likelihood during each pass, and last <see cref="LogLikelihood"/>.</summary>
    public IReadOnlyList<double> LogLikelihoodTrace { get; internal init; } = [];

    /// <summary>The number of passes that were learned from.</summary>
    public int NumberOfPasses => Math.Max(0, LogLikelihoodTrace.Count - 1);

    /// <summary>Why training ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>What the user should know about the fit. It is empty when all went well.</summary>
    public IReadOnlyList<MixtureWarning> Warnings { get; internal set; } = [];

    /// <summary>The number of rows in the data, whether or not they were used.</summary>
    public long RowsRead { get; internal init; }

    /// <summary>The number of rows left out for their missing cells.</summary>
    public long RowsSkipped { get; internal init; }

    /// <summary>The total weight of the rows used: their number, if they have no weights.</summary>
    public double TotalWeight { get; internal init; }

    internal int NumberOfParameters { get; init; }

    internal TrainingReport With(IEnumerable<MixtureWarning> warnings)
    {
        var copy = (TrainingReport)MemberwiseClone();
        copy.Warnings = [.. warnings];
        return copy;
    }
}
