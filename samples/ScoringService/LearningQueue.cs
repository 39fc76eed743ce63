using System.Threading.Channels;

namespace ScoringService;

/// <summary>
/// Feeds learning requests to one learner. All that are waiting share a checkpoint, and none is answered before it is on disk.
/// </summary>
internal sealed partial class LearningQueue : BackgroundService
{
    private const int LongestId = 100;

    private readonly ModelStore _store;
    private readonly ServiceOptions _options;
    private readonly ILogger<LearningQueue> _log;
    private readonly Channel<Request> _waiting;
    private DurableLearner? _learner;
    private long _rowsLearned;

    public LearningQueue(ModelStore store, ServiceOptions options, ILogger<LearningQueue> log)
    {
        (_store, _options, _log) = (store, options, log);
        _waiting = Channel.CreateBounded<Request>(options.QueueLength);
        _learner = new DurableLearner(store, options.HalfLife);
        _rowsLearned = _learner.RowsLearned;
    }

    /// <summary>The rows that are durably learned.</summary>
    public long RowsLearned => Interlocked.Read(ref _rowsLearned);

    public Task<LearnResponse> Submit(RequestRow[] rows, string? id)
    {
        // Clients send an unset string as "". Taken for an id, it would make every later request a repeat of the first.
        id = string.IsNullOrWhiteSpace(id) ? null : id;
        var request = new Request(rows, id, new(TaskCreationOptions.RunContinuationsAsynchronously));
        return id?.Length > LongestId ? throw new RefusalException(422, $"An id may have {LongestId} characters.")
            : _waiting.Writer.TryWrite(request) ? request.Answer.Task
            : throw new RefusalException(
                429,
                "The learning queue is full, and these rows were not learned. Send them again shortly."
            );
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // On shutdown the queue closes, and what is in it is still learned.
        using CancellationTokenRegistration closing = stoppingToken.Register(() => _waiting.Writer.TryComplete());
        while (await _waiting.Reader.WaitToReadAsync(CancellationToken.None))
        {
            var group = new List<Request>();
            while (group.Count < _options.QueueLength && _waiting.Reader.TryRead(out Request? request))
            {
                group.Add(request);
            }

            try
            {
                Serve(group);
            }
            catch (Exception error)
            {
                // What is in memory may be ahead of the disk, so the next group begins again from the checkpoint.
                LogFailure(error);
                _learner = null;
                var refusal = new RefusalException(503, "The rows could not be saved. Send them again with the same id.");
                group.ForEach(request => request.Answer.TrySetException(refusal));
            }
        }
    }

    private void Serve(List<Request> group)
    {
        DurableLearner learner = _learner ??= new DurableLearner(_store, _options.HalfLife);
        learner.FollowStore();
        var accepted = new List<(Request Request, bool IsNew)>();
        foreach (Request request in group)
        {
            try
            {
                accepted.Add((request, learner.Learn(request.Rows, request.Id)));
            }
            catch (RefusalException refusal)
            {
                request.Answer.SetException(refusal);
            }
        }

        if (accepted.Exists(one => one.IsNew))
        {
            learner.Publish(learner.Commit());
        }

        Interlocked.Exchange(ref _rowsLearned, learner.RowsLearned);
        accepted.ForEach(one =>
            one.Request.Answer.SetResult(new LearnResponse(_store.Current.Version, learner.RowsLearned, !one.IsNew))
        );
    }

    [LoggerMessage(LogLevel.Error, "Rows could not be learned.")]
    private partial void LogFailure(Exception error);

    private sealed record Request(RequestRow[] Rows, string? Id, TaskCompletionSource<LearnResponse> Answer);
}
