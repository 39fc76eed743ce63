using System.Diagnostics;
using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// The caller's side of a job: it keeps the coordinator alive, wherever that is, and passes on each report once.
/// </summary>
internal sealed class JobWatcher(ICoordinatorGrain coordinator, string settings, IProgress<TrainingProgress> progress)
{
    private readonly Guid _attempt = Guid.NewGuid();
    private int _heard;

    public async Task<Mixture> WaitAsync(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Mixture? mixture = null;
        try
        {
            Reply<byte[]> model;
            do
            {
                JobStatus status = await AskAsync(cancellation).ConfigureAwait(false);
                foreach ((int pass, double meanLogLikelihood) in status.NewPasses)
                {
                    _heard++;
                    progress.Report(new TrainingProgress(pass, meanLogLikelihood));
                    cancellation.ThrowIfCancellationRequested();
                }

                model = status.Model;
            } while (model.IsPending);
            return mixture = Mixture.Load(new MemoryStream(model.Value ?? throw model.Fault!.ToException()));
        }
        finally
        {
            // If this call is lost, the worst that is left is a checkpoint.
            await coordinator
                .Leave(_attempt, hasModel: mixture is not null)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<JobStatus> AskAsync(CancellationToken cancellation)
    {
        for (var silence = Stopwatch.StartNew(); ; await Task.Delay(Calls.Pause, cancellation).ConfigureAwait(false))
        {
            try
            {
                return await coordinator.Watch(_attempt, null, _heard).WaitAsync(cancellation).ConfigureAwait(false)
                    ?? (await coordinator.Watch(_attempt, settings, _heard).WaitAsync(cancellation).ConfigureAwait(false))!;
            }
            catch (Exception error) when (Calls.IsLost(error) && !cancellation.IsCancellationRequested)
            {
                if (silence.Elapsed > Calls.Patience)
                {
                    throw new InvalidOperationException(
                        $"The cluster has not answered for {Calls.Patience.TotalMinutes} minutes. When it is back, call FitAsync again with the same job id.",
                        error
                    );
                }
            }
        }
    }
}
