namespace OnlineEm.Testing;

/// <summary>Unlike <see cref="Progress{T}"/>, this calls back at once, on the reporting thread.</summary>
internal sealed class Listener(Action<TrainingProgress> report) : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => report(value);
}
