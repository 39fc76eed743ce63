using System.Diagnostics;

namespace OnlineEm.Cli.Workers;

/// <summary>Notes a job's first pass and then one every few seconds, in lines that suit a log.</summary>
internal sealed class PassNotes : IProgress<TrainingProgress>
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongSilence = TimeSpan.FromMinutes(1);

    private readonly Stopwatch _sinceNote = Stopwatch.StartNew();
    private bool _hasNotedPass;

    public void Report(TrainingProgress value)
    {
        if (value.Stage == TrainingStage.EndOfPass && (!_hasNotedPass || _sinceNote.Elapsed > Interval))
        {
            _hasNotedPass = true;
            Note($"Pass {value.Pass}: log-likelihood per row {value.MeanLogLikelihood:G6}.");
        }
        else if (_sinceNote.Elapsed > LongSilence)
        {
            Note("Waiting for the workers. If one has stopped, start it again.");
        }
    }

    private void Note(string text)
    {
        Terminal.Note(text);
        _sinceNote.Restart();
    }
}
