using System.Runtime.ExceptionServices;

namespace OnlineEm.Model;

/// <summary>The threads of one training run, with their scratch memory. One caller may use it at a time.</summary>
internal sealed class Workers(int count, CancellationToken cancellation)
{
    private const int MostThreads = 1024;

    private readonly Workers?[] _members = new Workers?[Math.Min(count, MostThreads)];
    private Tile? _tile;
    private double[] _buffer = [];

    public int Count => _members.Length;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether the run may use single precision for figures that it does not report.</summary>
    public bool UsesSingles { get; set; }

    /// <summary>The calling thread's tile.</summary>
    public Tile Tile => _tile ??= new Tile();

    /// <summary>As many workers as the user asked for, or one per core.</summary>
    public static Workers For(int? threads, CancellationToken cancellation) =>
        new(threads ?? Environment.ProcessorCount, cancellation);

    /// <summary>Memory for results that the threads hand back. It keeps its contents only while it need not grow.</summary>
    public double[] Buffer(int length) => _buffer = _buffer.Length >= length ? _buffer : new double[length];

    /// <summary>Calls <paramref name="body"/> once for each item, and gives it the threads that it may use in turn.</summary>
    /// <remarks>Items must write to separate places, so that which thread took which cannot show in the result.</remarks>
    public void ForEach(int items, Action<int, Workers> body)
    {
        cancellation.ThrowIfCancellationRequested();
        if (count > 1 && items > 1)
        {
            Share(items, body);
            return;
        }

        for (int item = 0; item < items; item++)
        {
            cancellation.ThrowIfCancellationRequested();
            body(item, this);
        }
    }

    private void Share(int items, Action<int, Workers> body)
    {
        int next = -1;
        try
        {
            Parallel.For(0, Math.Min(Count, items), member =>
            {
                using Interruption.Scope scope = Interruption.By(cancellation);
                Workers alone = _members[member] ??= new Workers(1, cancellation) { UsesSingles = UsesSingles };
                for (int item; (item = Interlocked.Increment(ref next)) < items;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body(item, alone);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
