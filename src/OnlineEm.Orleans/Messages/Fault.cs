namespace OnlineEm.Orleans.Messages;

/// <summary>
/// A failure as a value, so that it is never mistaken for a lost call and needs no exception to be serialisable.
/// </summary>
[GenerateSerializer, Immutable, Alias("OnlineEm.Fault")]
internal sealed record Fault(FaultKind Kind, string Message, FaultDetails? Details = null, ShardFailure? Shard = null)
{
    public static Fault Of(Exception error)
    {
        // ML.NET wraps what is thrown beneath it.
        Exception cause = error.GetBaseException();
        return new(
            cause switch
            {
                ArgumentException => FaultKind.BadInput,
                OperationCanceledException => FaultKind.Cancelled,
                _ => FaultKind.Failure,
            },
            cause.Message,
            FaultDetails.Of(MixtureError.Of(error)),
            ShardFailure.Of(cause)
        );
    }

    public Exception ToException() =>
        Kind switch
        {
            FaultKind.BadInput => AttachTo(new ArgumentException(Message)),
            FaultKind.Cancelled => new OperationCanceledException("The job was cancelled by another caller."),
            _ => AttachTo(new InvalidOperationException(Message)),
        };

    /// <summary>Gives an exception this failure's <see cref="MixtureError"/> and its shard, if it has them.</summary>
    public Exception AttachTo(Exception exception)
    {
        Details?.ToError().AttachTo(exception);
        Shard?.AttachTo(exception);
        return exception;
    }
}
