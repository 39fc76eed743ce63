namespace OnlineEm.Orleans.Messages;

/// <summary>The shard that an error is about, for a caller that words its own message. It travels in the exception.</summary>
/// <param name="ShardId">The shard.</param>
/// <param name="Reason">What went wrong in reading it, or null if no silo could be found for it.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.ShardFailure")]
internal sealed record ShardFailure(string ShardId, string? Reason)
{
    public static ShardFailure? Of(Exception error) => error.Data[nameof(ShardFailure)] as ShardFailure;

    public Exception AttachTo(Exception error)
    {
        error.Data[nameof(ShardFailure)] = this;
        return error;
    }
}
