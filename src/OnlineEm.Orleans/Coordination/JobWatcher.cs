using System.Diagnostics;
using OnlineEm.Orleans.Messages;
using OnlineEm.Training;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// The caller's side of a job: it keeps the coordinator alive, wherever that is, and passes on each report once.
/// </summary>
internal sealed class JobWatcher(ICoordinatorGrain coordinator, Parcel settings, IProgress<TrainingProgress> progress)
{
    private readonly Guid _attempt = Guid.NewGuid();
    private readonly PartCollector _model = new();
    private int _heard;

    public async Task<Mixture> WaitAsync(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Mixture? mixture = null;
        var heartbeat = new Heartbeat(progress);
        try
        {
            using IDisposable beating = heartbeat.Start();
            byte[]? model = null;
            Part? nextSettings = null;
            while (model is null)
            {
                JobStatus status = await AskAsync(nextSettings, cancellation).ConfigureAwait(false);
                foreach ((int pass, double meanLogLikelihood) in status.NewPasses)
                {
                    _heard++;
                    heartbeat.Stage = heartbeat.Stage == TrainingStage.Reading ? TrainingStage.Fitting : heartbeat.Stage;
                    heartbeat.EndPass(pass, meanLogLikelihood);
                    cancellation.ThrowIfCancellationRequested();
                }

                heartbeat.Stage = status.Stage ?? heartbeat.Stage;
                if (status.Model.Fault is { } fault)
                {
                    throw fault.ToException();
                }

                nextSettings = status.SettingsWanted is (int offset, int mostBytes) ? settings.Cut(offset, mostBytes) : null;
                model = status.Model.Value is { } part ? _model.Add(part) : null;
            }

            return mixture = Mixture.Load(new MemoryStream(model));
        }
        finally
        {
            // If this call is lost, the worst that is left is a checkpoint.
            await coordinator
                .Leave(_attempt, hasModel: mixture is not null)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<JobStatus> AskAsync(Part? nextSettings, CancellationToken cancellation)
    {
        for (var silence = Stopwatch.StartNew(); ; await Task.Delay(Calls.Pause, cancellation).ConfigureAwait(false))
        {
            try
            {
                return await coordinator
                    .Watch(_attempt, nextSettings, _heard, _model.Received)
                    .WaitAsync(cancellation)
                    .ConfigureAwait(false);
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
