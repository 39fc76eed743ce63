using System.Diagnostics;
using System.Runtime.InteropServices;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// The merged statistics of the steps since a job's start or its latest snapshot, each under the fingerprint of its request.
/// </summary>
/// <remarks>
/// The algorithms are deterministic, so a new coordinator simply runs again from there, and the journal answers in place of the
/// shards until it runs out. If the rows, the settings or the arithmetic have changed, a fingerprint differs and the shards take
/// over, so a journal can never give a wrong model.
/// </remarks>
internal sealed class Journal(PageStore store)
{
    /// <summary>Later steps are not saved. Earlier releases saved more, and all of those are replayed.</summary>
    public const int MostSteps = 100;

    private const int PageBytes = 256 << 10;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _sinceSave = Stopwatch.StartNew();
    private readonly List<(ulong Request, double[] Answer)> _unsaved = [];
    private Queue<(ulong Request, double[] Answer)>? _unread = [];
    private int _page = -1,
        _steps;
    private bool _hasSnapshots;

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
        if (_steps++ < MostSteps)
        {
            _unsaved.Add((request, answer));
        }

        return answer;
    }

    /// <summary>Begins again at the first page, since a snapshot now stands for the steps so far.</summary>
    public void Restart()
    {
        // Pages that are still being replayed are further on than the snapshot.
        if (_unread is null)
        {
            (_page, _steps, _hasSnapshots) = (0, 0, true);
            _unsaved.Clear();
            _sinceSave.Restart();
        }
    }

    /// <summary>Saves the new steps when that is due and, unless a snapshot is about to replace them, at a pass's end.</summary>
    public void Save(bool endsPass)
    {
        bool isDue =
            _sinceSave.Elapsed > SaveInterval || _unsaved.Sum(step => (long)step.Answer.Length) * sizeof(double) > PageBytes;
        if (_unread is null && _unsaved.Count > 0 && (endsPass ? !_hasSnapshots : isDue))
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
