namespace ScoringService;

/// <summary>One row. A null is a missing value.</summary>
internal sealed record ScoreRequest(double?[] Features);

internal sealed record BatchRequest(double?[][] Rows);

/// <summary>
/// Rows to learn. A request whose id is among the last 1,000 is acknowledged again but not learned again. A blank id is no id.
/// </summary>
internal sealed record LearnRequest(double?[][] Rows, string? Id = null);

/// <summary>A row's scores. The cluster counts from 1, and the last two come with a model that detects anomalies.</summary>
internal sealed record ScoredRow(int Cluster, float[] Posteriors, float LogDensity, bool? IsAnomaly, float?[]? Deviations);

internal sealed record ScoreResponse(string Version, ScoredRow Result);

internal sealed record BatchResponse(string Version, ScoredRow[] Results);

internal sealed record LearnResponse(string Version, long RowsLearned, bool WasRepeated);

internal sealed record ModelDescription(
    string Version,
    string Family,
    int Features,
    IReadOnlyList<double> Weights,
    double WeightLearned,
    double? AnomalyThreshold,
    long? RowsLearned
);

/// <summary>The service is healthy while it has a model. A reload error means that it is not the one on disk.</summary>
internal sealed record Health(string Status, string Version, string? ReloadError);
