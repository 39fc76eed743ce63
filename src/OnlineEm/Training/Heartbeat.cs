using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace OnlineEm.Training;

/// <summary>Passes a fit's reports to its listener, one at a time, and fills each silence with interim ones.</summary>
/// <remarks>
/// Interim reports come from a thread of their own, so they do not depend on what the fit computes or waits for. A timer would
/// not do: its callbacks wait for the thread pool, which a fit can keep full.
/// </remarks>
internal sealed class Heartbeat(IProgress<TrainingProgress> listener, TimeSpan? longestSilence = null)
{
    private readonly TimeSpan _longestSilence = longestSilence ?? TimeSpan.FromSeconds(0.75);
    private readonly object _turn = new();
    private TrainingProgress _latest = new(1, double.NaN);
    private long _lastHeard;
    private object? _beating;
    private ExceptionDispatchInfo? _failure;

    /// <summary>What interim reports say that the fit is doing.</summary>
    public TrainingStage Stage { get; set; } = TrainingStage.Reading;

    /// <summary>Does the work with interim reports. None arrives after it has ended. Calls may be nested.</summary>
    public T During<T>(Func<T> work)
    {
        T result;
        using (_beating is null ? Start() : null)
        {
            result = work();
        }

        _failure?.Throw();
        return result;
    }

    /// <summary>Begins the interim reports, which go on until the result is disposed of.</summary>
    public IDisposable Start()
    {
        var beating = new Beating(this);
        (_beating, _lastHeard, _failure) = (beating, Stopwatch.GetTimestamp(), null);
        new Thread(() => Beat(beating)) { IsBackground = true, Name = "OnlineEm progress" }.Start();
        return beating;
    }

    /// <summary>Reports the end of a pass, or throws what the listener threw at an interim report.</summary>
    public void EndPass(int pass, double meanLogLikelihood)
    {
        // The listener's own use of the library is no part of the fit, and is not cancelled with it.
        using Interruption.Scope apart = Interruption.By(CancellationToken.None);
        lock (_turn)
        {
            _failure?.Throw();
            Stage = Stage == TrainingStage.Searching ? TrainingStage.Fitting : Stage;
            Tell(_latest = new TrainingProgress(pass, meanLogLikelihood));
        }
    }

    private void Beat(Beating own)
    {
        lock (_turn)
        {
            try
            {
                while (_beating == own)
                {
                    // Only the wait frees the lock, so even after a slow listener there is one.
                    TimeSpan left = _longestSilence - Stopwatch.GetElapsedTime(_lastHeard);
                    Monitor.Wait(_turn, (int)Math.Max(1, Math.Ceiling(left.TotalMilliseconds)));
                    if (_beating == own && Stopwatch.GetElapsedTime(_lastHeard) >= _longestSilence)
                    {
                        Tell(new TrainingProgress(_latest.Pass, _latest.MeanLogLikelihood, Stage));
                    }
                }
            }
            catch (Exception error)
            {
                // Left unhandled on this thread, it would end the process.
                _failure = ExceptionDispatchInfo.Capture(error);
            }
        }
    }

    private void Tell(TrainingProgress report)
    {
        listener.Report(report);
        _lastHeard = Stopwatch.GetTimestamp();
    }

    private sealed class Beating(Heartbeat heart) : IDisposable
    {
        public void Dispose()
        {
            lock (heart._turn)
            {
                heart._beating = null;
                Monitor.PulseAll(heart._turn);
            }
        }
    }
}
