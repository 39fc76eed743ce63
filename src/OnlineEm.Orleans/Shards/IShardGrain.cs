using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Shards;

/// <summary>
/// One shard on one silo, for one attempt at a job. A caller repeats a request until the reply is no longer pending.
/// </summary>
[Alias("OnlineEm.IShardGrain")]
internal interface IShardGrain : IGrainWithGuidCompoundKey
{
    /// <summary>The part of the <see cref="ShardSurvey"/> that begins at the offset.</summary>
    [Alias("SurveyPart")]
    Task<Reply<Part>> Survey(ShardTask task, int offset);

    /// <summary>The part of the sampled rows that begins at the offset.</summary>
    [Alias("SamplePart")]
    Task<Reply<Part>> Sample(ShardTask task, long first, long count, double probability, int seed, int offset);

    [Alias("Expect")]
    Task<Reply<double[]>> Expect(ShardTask task, long first, long count, [Immutable] ModelData[] models);

    /// <summary>The part, from the offset, of the texts that the shard has for some codes.</summary>
    [Alias("TextsPart")]
    Task<Reply<Part>> Texts(ShardTask task, [Immutable] double[] codes, int offset);

    /// <summary>Does nothing, but keeps the grain from being collected as idle.</summary>
    [Alias("Keep")]
    Task<bool> Keep();

    /// <summary>Stops any work and frees the rows.</summary>
    [Alias("Close")]
    Task<bool> Close();
}
