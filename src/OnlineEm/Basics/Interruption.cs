namespace OnlineEm;

/// <summary>The cancellation token of the work that the current thread is doing, for loops too deep to be handed one.</summary>
/// <remarks>A loop that can run for a tenth of a second calls <see cref="Check"/>. Outside a fit it does nothing.</remarks>
internal static class Interruption
{
    [ThreadStatic]
    private static CancellationToken _current;

    public static void Check() => _current.ThrowIfCancellationRequested();

    /// <summary>Makes the token this thread's, until the result is disposed of.</summary>
    public static Scope By(CancellationToken cancellation)
    {
        var scope = new Scope(_current);
        _current = cancellation;
        return scope;
    }

    // A ref struct cannot be held across an await, and so ends on the thread where it began.
    public readonly ref struct Scope(CancellationToken outer)
    {
        public void Dispose() => _current = outer;
    }
}
