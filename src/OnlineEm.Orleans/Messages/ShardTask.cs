namespace OnlineEm.Orleans.Messages;

/// <summary>
/// Which rows are meant and how to read them. Every request carries it, so that a new activation can answer any of them.
/// </summary>
/// <param name="ShardId">The shard.</param>
/// <param name="Reading">The family and the columns, as <see cref="Messages.Reading"/> writes them.</param>
/// <param name="Fingerprint">The hash of the rows as the job first saw them, once it is known.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.ShardTask")]
internal sealed record ShardTask(string ShardId, byte[] Reading, ulong? Fingerprint = null);
