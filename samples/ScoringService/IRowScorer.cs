using Microsoft.ML;

namespace ScoringService;

/// <summary>Takes a request's rows in the form that a model needs, and refuses the first that is not valid.</summary>
internal interface IRowScorer
{
    /// <summary>The rows as the pipeline takes them.</summary>
    IDataView ToDataView(RequestRow?[] rows);

    IEnumerable<Prediction> Predict(RequestRow?[] rows);
}

/// <summary>The columns that a model adds. One that it lacks keeps its initial value.</summary>
internal sealed class Prediction
{
    public float[]? Posteriors { get; set; }

    public float LogDensity { get; set; } = float.NaN;

    public float NoiseProbability { get; set; } = float.NaN;

    public float[]? Deviations { get; set; }
}
