namespace OnlineEm.Orleans.Messages;

/// <summary>What the first reading of a shard found. The width is 0 if neither its type nor a row shows it.</summary>
[GenerateSerializer, Immutable, Alias("OnlineEm.ShardSurvey")]
internal sealed record ShardSurvey(
    long Read,
    long Skipped,
    long Used,
    double Weight,
    int Width,
    long Bytes,
    ulong Fingerprint,
    string[] FeatureNames
);
