namespace OnlineEm.Testing;

/// <summary>Unlike <see cref="Progress{T}"/>, this calls back at once, on the reporting thread.</summary>
/// <remarks>Interim reports depend on the clock, so they are kept apart from the ends of passes.</remarks>
internal sealed class Listener(Action<TrainingProgress> report, Action<TrainingProgress>? interim = null)
    : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => (value.Stage == TrainingStage.EndOfPass ? report : interim)?.Invoke(value);
}
