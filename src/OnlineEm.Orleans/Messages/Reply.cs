namespace OnlineEm.Orleans.Messages;

/// <summary>The value of some work, or its fault, or neither while it is still under way.</summary>
[GenerateSerializer, Immutable, Alias("OnlineEm.Reply`1")]
internal sealed record Reply<T>(T? Value = null, Fault? Fault = null)
    where T : class
{
    public bool IsPending => Value is null && Fault is null;

    public static Reply<T> Of(Task<T> work) =>
        !work.IsCompleted ? new()
        : work.IsCompletedSuccessfully ? new(work.Result)
        : new(Fault: Fault.Of(work.Exception ?? (Exception)new TaskCanceledException()));

    public Reply<TResult> Select<TResult>(Func<T, TResult> convert)
        where TResult : class => new(Value is null ? null : convert(Value), Fault);
}
