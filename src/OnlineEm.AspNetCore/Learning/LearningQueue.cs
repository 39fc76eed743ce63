using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using OnlineEm.AspNetCore.Hosting;

namespace OnlineEm.AspNetCore.Learning;

internal sealed record LearnResponse(string Version, long RowsLearned, bool WasRepeated);

/// <summary>
/// Feeds learning requests to one learner. All that are waiting share a checkpoint, and none is answered before it is on disk.
/// </summary>
internal sealed partial class LearningQueue
{
    private const int LongestId = 100;

    // The operator's zips that may arrive, one after another, while the same rows are being learned.
    private const int MostTries = 3;

    private readonly ModelStore _store;
    private readonly MixtureModelOptions _options;
    private readonly ILogger _log;
    private readonly Channel<Request> _waiting;
    private DurableLearner? _learner;
    private long _rowsLearned;

    public LearningQueue(ModelStore store, MixtureModelOptions options, ILogger log)
    {
        (_store, _options, _log) = (store, options, log);
        _waiting = Channel.CreateBounded<Request>(options.QueueLength);
        _learner = new DurableLearner(store, options.HalfLife);
        _rowsLearned = _learner.RowsLearned;
    }

    /// <summary>The rows that are durably learned.</summary>
    public long RowsLearned => Interlocked.Read(ref _rowsLearned);

    /// <summary>The rows must stay readable until the answer comes.</summary>
    public Task<LearnResponse> Submit(JsonElement[] rows, string? id)
    {
        // Clients send an unset string as "". Taken for an id, it would make every later request a repeat of the first.
        id = string.IsNullOrWhiteSpace(id) ? null : id;
        var request = new Request(rows, id, new(TaskCreationOptions.RunContinuationsAsynchronously));
        return id?.Length > LongestId ? throw new RefusalException(422, $"An id may have {LongestId} characters.")
            : _waiting.Writer.TryWrite(request) ? request.Answer.Task
            : throw new RefusalException(
                429, "The learning queue is full, and these rows were not learned. Send them again shortly.");
    }

    public async Task Run(CancellationToken stopping)
    {
        // On shutdown the queue closes, and what is in it is still learned.
        using CancellationTokenRegistration closing = stopping.Register(() => _waiting.Writer.TryComplete());
        while (await _waiting.Reader.WaitToReadAsync(CancellationToken.None))
        {
            var group = new List<Request>();
            while (group.Count < _options.QueueLength && _waiting.Reader.TryRead(out Request? request))
            {
                group.Add(request);
            }

            if (Serve(group) is { } refusal)
            {
                group.ForEach(request => request.Answer.TrySetException(refusal));
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "Rows could not be learned.")]
    private static partial void LogFailure(ILogger log, Exception error);

    /// <returns>The answer for the requests that have none yet, if there are any.</returns>
    private RefusalException? Serve(List<Request> group)
    {
        try
        {
            for (int tries = 0; tries < MostTries; tries++)
            {
                if (TryServe(group.FindAll(request => !request.Answer.Task.IsCompleted)))
                {
                    return null;
                }

                // The rows went to a model that has been replaced, so its replacement gets them too.
                _learner = null;
                _store.Reload();
            }
        }
        catch (RefusalException refusal)
        {
            return refusal;
        }
        catch (Exception error)
        {
            // What is in memory may be ahead of the disk, so the next group begins again from the checkpoint.
            LogFailure(_log, error);
            _learner = null;
        }

        return new RefusalException(503, "The rows could not be saved. Send them again with the same id.");
    }

    private bool TryServe(List<Request> group)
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

        if (accepted.Exists(one => one.IsNew) && !learner.TryCommit())
        {
            return false;
        }

        Interlocked.Exchange(ref _rowsLearned, learner.RowsLearned);
        accepted.ForEach(one => one.Request.Answer.SetResult(new(learner.Version, learner.RowsLearned, !one.IsNew)));
        return true;
    }

    private sealed record Request(JsonElement[] Rows, string? Id, TaskCompletionSource<LearnResponse> Answer);
}
