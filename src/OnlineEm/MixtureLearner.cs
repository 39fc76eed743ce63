using OnlineEm.Formats;
using OnlineEm.Persistence;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Streams;

namespace OnlineEm;

/// <summary>A long-lived learner: it goes on from a fitted mixture, in bounded memory, for as long as rows keep coming.</summary>
/// <remarks>
/// Every member may be called from any thread, and <see cref="Current"/> never waits for learning. The model depends on the rows
/// and their order alone, not on how they were divided among calls.
/// </remarks>
public sealed class MixtureLearner
{
    private readonly Lock _gate = new();
    private readonly Learner _learner;
    private readonly RowChecker _checks;
    private readonly CancellationToken _cancellation;
    private volatile Mixture _current;
    private long _rowsLearned, _rowsSkipped;

    /// <summary>Begins learning.</summary>
    /// <param name="start">The model to go on from. It is unchanged.</param>
    /// <param name="options">The half-life, threads and cancellation.</param>
    public MixtureLearner(Mixture start, UpdateOptions? options = null)
        : this(new Learner(Guard.NotNull(start).State, options?.HalfLife, (options ?? new()).NewWorkers()), options) { }

    private MixtureLearner(Learner learner, UpdateOptions? options)
    {
        (_learner, _cancellation) = (learner, options?.CancellationToken ?? default);
        _current = Mixture.Of(learner.State());
        _checks = _current.State.NewChecker();
    }

    /// <summary>
    /// The model after the last whole batch, which is usually 1,024 rows or a 32nd of the half-life. It is immutable, so it can
    /// be scored with while learning goes on.
    /// </summary>
    public Mixture Current => _current;

    /// <summary>The half-life in rows, or null if all rows count equally.</summary>
    public double? HalfLife => _learner.HalfLife;

    /// <summary>The rows that this learner has taken, through any checkpoints.</summary>
    public long RowsLearned => Interlocked.Read(ref _rowsLearned);

    /// <summary>The rows that it left out, for missing cells or a weight of 0.</summary>
    public long RowsSkipped => Interlocked.Read(ref _rowsSkipped);

    /// <summary>The text that was saved with the checkpoint that this learner resumed from, or null.</summary>
    public string? Bookmark { get; private init; }

    /// <summary>Goes on from a checkpoint, exactly as the learner that wrote it would have.</summary>
    /// <param name="path">A file written by <see cref="SaveCheckpoint"/>.</param>
    /// <param name="options">Threads and cancellation. A half-life, if set, must be the checkpoint's.</param>
    /// <exception cref="InvalidDataException">The file is damaged, is no checkpoint, or comes from a newer version.</exception>
    public static MixtureLearner Resume(string path, UpdateOptions? options = null)
    {
        using FileStream file = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
        LearnerState saved = Envelope.Read(file, reader => CheckpointFormat.Read(reader, path));
        Learner learner = Learner.Resume(saved, (options ?? new()).NewWorkers());
        var resumed = new MixtureLearner(learner, options) { Bookmark = saved.Bookmark };
        (resumed._rowsLearned, resumed._rowsSkipped) = (saved.RowsLearned, saved.RowsSkipped);
        return options?.HalfLife is null || options.HalfLife == resumed.HalfLife
            ? resumed
            : throw new ArgumentException(
                "The checkpoint has another HalfLife. Leave it unset, or start a new learner from the resumed one's Snapshot.",
                nameof(options));
    }

    /// <summary>Learns from one row.</summary>
    /// <param name="row">[dimension].</param>
    /// <param name="weight">The row's weight.</param>
    /// <exception cref="ArgumentException">The row is not valid. The learner is unchanged.</exception>
    public void Learn(ReadOnlySpan<double> row, double weight = 1) => Learn(new Row(row), weight, position: 0);

    /// <summary>Learns from a block of rows: from all of them or, if one is not valid, from none.</summary>
    /// <param name="rows">[rows, dimension], one row after another.</param>
    /// <param name="weights">[rows], or empty to give each row the weight 1.</param>
    /// <exception cref="OperationCanceledException">
    /// The options' token was cancelled. The rows before that stay learned, and <see cref="RowsLearned"/> counts them.
    /// </exception>
    public void LearnRows(ReadOnlySpan<double> rows, ReadOnlySpan<double> weights = default)
    {
        _cancellation.ThrowIfCancellationRequested();
        int width = Current.Dimension, count = SpanRows.CountRows(rows, width, weights);
        lock (_gate)
        {
            RowChecker trial = Current.State.NewChecker();
            for (int i = 0; i < count; i++)
            {
                trial.Admits(new Row(rows.Slice(i * width, width)), weights.IsEmpty ? 1 : weights[i], i);
            }

            bool changed = false;
            for (int i = 0; i < count; i++)
            {
                if (_cancellation.IsCancellationRequested)
                {
                    Publish(changed);
                    _cancellation.ThrowIfCancellationRequested();
                }

                changed |= Take(new Row(rows.Slice(i * width, width)), weights.IsEmpty ? 1 : weights[i], i);
            }

            Publish(changed);
        }
    }

    /// <summary>
    /// Learns from rows as they arrive. If one is not valid, or the stream fails, the rows before it stay learned.
    /// </summary>
    /// <param name="rows">The rows, each of [dimension].</param>
    /// <param name="cancellationToken">Stops the learning between rows.</param>
    public async Task LearnAsync(IAsyncEnumerable<double[]> rows, CancellationToken cancellationToken = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _cancellation);
        long position = 0;
        await foreach (double[] row in Guard.NotNull(rows).WithCancellation(either.Token).ConfigureAwait(false))
        {
            either.Token.ThrowIfCancellationRequested();
            Learn(new Row(row), 1, position++);
        }
    }

    /// <summary>
    /// The model with every row so far, those of an unfinished batch included. Taking it does not change what is learned.
    /// Its report holds the warnings about it.
    /// </summary>
    public Mixture Snapshot()
    {
        lock (_gate)
        {
            MixtureState state = _learner.Conclude(out _);
            var counts = new RowCounts { Moved = _checks.Moved };
            List<MixtureWarning> warnings = Diagnostics.Examine(state.Model, state.History, new(state.Model.Width), counts);
            TrainingReport report = state.Report.With([.. warnings, .. _learner.Warnings()]);
            return Mixture.Of(_rowsLearned == 0 ? state : state with { Report = report });
        }
    }

    /// <summary>
    /// Writes the learner's whole state, which includes its most recent rows. When this returns the file is on disk; if it fails,
    /// or the process dies, an earlier file at that path is intact.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="bookmark">Your own place in the stream, such as an offset. Saving it here makes each row count once.</param>
    public void SaveCheckpoint(string path, string? bookmark = null)
    {
        lock (_gate)
        {
            LearnerState state =
                _learner.Checkpoint() with { RowsLearned = _rowsLearned, RowsSkipped = _rowsSkipped, Bookmark = bookmark };
            AtomicFile.Write(path, stream => Envelope.Write(stream, writer => CheckpointFormat.Write(writer, state)));
        }
    }

    internal void Learn(IRowReader reader)
    {
        for (long position = 0; reader.Read(out Row row, out double weight); position++)
        {
            Learn(row, weight, position);
        }
    }

    private void Learn(Row row, double weight, long position)
    {
        _cancellation.ThrowIfCancellationRequested();
        lock (_gate)
        {
            Publish(Take(row, weight, position));
        }
    }

    private bool Take(Row row, double weight, long position)
    {
        bool admitted = _checks.Admits(row, weight, position);
        Interlocked.Increment(ref admitted ? ref _rowsLearned : ref _rowsSkipped);
        return admitted && _learner.Add(row, weight);
    }

    private void Publish(bool changed) => _current = changed ? Mixture.Of(_learner.State()) : _current;
}
