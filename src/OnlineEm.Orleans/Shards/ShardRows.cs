using OnlineEm.ML.Reading;
using OnlineEm.Orleans.Messages;
using OnlineEm.Rows;

namespace OnlineEm.Orleans.Shards;

/// <summary>A shard's rows by position: from memory if the silo has room, and otherwise from the source again.</summary>
/// <remarks>
/// The blocks are cut alike either way, so even the last bits of a sum over them do not depend on the silo's memory.
/// </remarks>
internal sealed class ShardRows : IDisposable
{
    private const long BlockBytes = 4 << 20;

    private readonly ShardHost _host;
    private readonly string _shardId;
    private readonly Reading _reading;
    private readonly List<ulong> _fingerprints = [];
    private List<RowBlock>? _kept = [];
    private IEnumerator<RowBlock>? _blocks;
    private long _blockStart,
        _blockEnd;

    /// <summary>Reads all the rows, to check, count and fingerprint them.</summary>
    public ShardRows(ShardHost host, string shardId, Reading reading, CancellationToken cancellation)
    {
        (_host, _shardId, _reading) = (host, shardId, reading);
        try
        {
            Survey = ReadFirst(cancellation);
        }
        catch
        {
            Forget();
            throw;
        }
    }

    public ShardSurvey Survey { get; }

    public MixtureFamily Family => _reading.Family;

    /// <summary>A run of rows. Going on from the last run costs nothing, and going back reads from the start.</summary>
    public IEnumerable<RowRange> Take(long first, long count, CancellationToken cancellation)
    {
        if (first < _blockStart)
        {
            Rewind();
        }

        _blocks ??= (_kept ?? ReadAgain()).GetEnumerator();
        for (long end = first + count; first < end;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (first >= _blockEnd)
            {
                (_blockStart, _blockEnd) = _blocks.MoveNext() ? (_blockEnd, _blockEnd + _blocks.Current.Count) : throw Changed();
                continue;
            }

            RowRange rows = _blocks.Current.All.Take((int)(first - _blockStart), (int)Math.Min(end - first, int.MaxValue));
            yield return rows;
            first += rows.Count;
        }

        if (first == Survey.Used)
        {
            Rewind();
        }
    }

    /// <summary>Reads the source again, until it has met the texts of all the codes.</summary>
    public IEnumerable<KeyValuePair<double, string>> FindTexts(double[] codes, CancellationToken cancellation) =>
        Open().FindTexts(codes.ToHashSet(), cancellation);

    /// <summary>Closes the reading under way.</summary>
    public void Rewind()
    {
        _blocks?.Dispose();
        (_blocks, _blockStart, _blockEnd) = (null, 0, 0);
    }

    public void Dispose()
    {
        Forget();
        Rewind();
    }

    private static ulong Fingerprint(RowBlock block) =>
        new Fingerprint().Add(block.Weights).Add(block.Cells).Add(block.Columns).Value;

    private static InvalidDataException Changed() =>
        new("Its rows changed between two readings. Keep a shard fixed while its job runs.");

    private ShardSurvey ReadFirst(CancellationToken cancellation)
    {
        DataViewRows rows = Open();
        using RowIntake intake = Check(rows, cancellation);
        (long bytes, int width) = (0, rows.Width);
        foreach (RowBlock block in Cut(intake))
        {
            (bytes, width) = (bytes + block.Bytes, block.Width);
            _fingerprints.Add(Fingerprint(block));
            if (_kept is not null && _host.TryReserve(block.Bytes))
            {
                block.TrimExcess();
                _kept.Add(block);
            }
            else
            {
                Forget();
            }
        }

        (long read, long skipped, long used, double weight) = intake.Counts;
        return new ShardSurvey(
            read,
            skipped,
            used,
            weight,
            width,
            bytes,
            new Fingerprint().Add([.. _fingerprints]).Value,
            rows.FeatureNames(),
            rows.Features.Cells
        );
    }

    // Each block is checked before it is used, so that no statistics of changed rows reach a checkpoint.
    private IEnumerable<RowBlock> ReadAgain()
    {
        using RowIntake intake = Check(Open(), CancellationToken.None);
        foreach ((RowBlock block, ulong fingerprint) in Cut(intake).Zip(_fingerprints))
        {
            yield return Fingerprint(block) == fingerprint ? block : throw Changed();
        }
    }

    private IEnumerable<RowBlock> Cut(RowIntake intake)
    {
        for (
            RowBlock? block = Fill(intake, null);
            block is { Count: > 0 };
            block = block.IsFull ? Fill(intake, _kept is null ? block : null) : null
        )
        {
            yield return block;
        }
    }

    private RowBlock? Fill(RowIntake intake, RowBlock? block)
    {
        block?.Clear();
        while (block is not { IsFull: true } && intake.Read(out Row row, out double weight))
        {
            (block ??= new RowBlock(row.Width, BlockBytes, Family.Support.IsSparse)).Add(row, weight);
        }

        return block;
    }

    private DataViewRows Open() =>
        new(_host.Open(_shardId, _reading.Layout) ?? throw new IOException("The silo no longer offers it."), _reading.Names);

    private RowIntake Check(DataViewRows rows, CancellationToken cancellation) =>
        new(rows.Open(), new RowChecker(Family.Id, Family.Support, rows.Width) { Names = rows.FeatureNames() }, cancellation);

    private void Forget()
    {
        _host.Release(_kept?.Sum(block => block.Bytes) ?? 0);
        _kept = null;
    }
}
