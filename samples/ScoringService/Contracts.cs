namespace ScoringService;

/// <summary>One row.</summary>
internal sealed record ScoreRequest(RequestRow Features);

internal sealed record BatchRequest(RequestRow[] Rows);

/// <summary>
/// Rows to learn. A request whose id is among the last 1,000 is acknowledged again but not learned again. A blank id is no id.
/// </summary>
internal sealed record LearnRequest(RequestRow[] Rows, string? Id = null);

/// <summary>A row's scores. The cluster counts from 1, and the last three come with the models that give them.</summary>
internal sealed record ScoredRow(
    int Cluster,
    float[] Posteriors,
    float LogDensity,
    bool? IsAnomaly,
    float?[]? Deviations,
    float? NoiseProbability
);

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
    long? RowsLearned,
    IReadOnlyDictionary<string, string>? Columns
);

/// <summary>The service is healthy while it has a model. A reload error means that it is not the one on disk.</summary>
internal sealed record Health(string Status, string Version, string? ReloadError);
