using System.Diagnostics;
using System.Runtime.InteropServices;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// A job's checkpoint: the merged statistics of each step so far, under the fingerprint of the request that gave them.
/// </summary>
/// <remarks>
/// The algorithms are deterministic, so a new coordinator simply runs again from the start, and the journal answers in place of
/// the shards until it runs out. No algorithm has to know how to save itself. If the rows, the settings or the arithmetic have
/// changed, a fingerprint differs and the shards take over from there, so a checkpoint can never give a wrong model.
/// </remarks>
internal sealed class Journal(PageStore store)
{
    private const int PageBytes = 256 << 10;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _sinceSave = Stopwatch.StartNew();
    private readonly List<(ulong Request, double[] Answer)> _unsaved = [];
    private Queue<(ulong Request, double[] Answer)>? _unread = [];
    private int _page = -1;

    /// <summary>The next step's saved answer, if it is to the same request.</summary>
    public double[]? Recall(ulong request)
    {
        if (_unread is { Count: 0 })
        {
            _unsaved.Clear();
            _unread = new(
                store.ReadAsync(++_page).GetAwaiter().GetResult() is { } bytes ? Envelope.Read(new MemoryStream(bytes), Read) : []
            );
        }

        // What matched on this page is kept, as the page is written anew if a later step does not.
        if (_unread is not null && _unread.TryDequeue(out var entry) && entry.Request == request)
        {
            return Record(request, entry.Answer);
        }

        _unread = null;
        return null;
    }

    public double[] Record(ulong request, double[] answer)
    {
        _unsaved.Add((request, answer));
        return answer;
    }

    public void Save(bool onlyIfDue)
    {
        bool isDue =
            _sinceSave.Elapsed > SaveInterval || (long)_unsaved.Count * sizeof(double) * _unsaved[0].Answer.Length > PageBytes;
        if (_unread is null && (isDue || !onlyIfDue))
        {
            store.WriteAsync(_page++, Envelope.ToBytes(Write)).GetAwaiter().GetResult();
            _unsaved.Clear();
            _sinceSave.Restart();
        }
    }

    // Unlike a model's, these numbers need not be finite: a step may try parameters that it then rejects.
    private static (ulong, double[])[] Read(BinaryReader reader) =>
        [
            .. Enumerable
                .Range(0, reader.ReadCount(sizeof(ulong) + sizeof(int)))
                .Select(_ =>
                    (
                        reader.ReadUInt64(),
                        MemoryMarshal
                            .Cast<byte, double>(reader.ReadBytes(sizeof(double) * reader.ReadCount(sizeof(double))))
                            .ToArray()
                    )
                ),
        ];

    private void Write(BinaryWriter writer)
    {
        writer.Write(_unsaved.Count);
        foreach ((ulong request, double[] answer) in _unsaved)
        {
            writer.Write(request);
            writer.WriteDoubles(answer);
        }
    }
}
