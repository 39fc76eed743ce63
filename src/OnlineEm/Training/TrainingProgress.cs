namespace OnlineEm;

/// <summary>Where training stands. A report follows each pass, and interim ones keep any silence under a second.</summary>
public sealed class TrainingProgress
{
    internal TrainingProgress(int pass, double meanLogLikelihood, TrainingStage stage = TrainingStage.EndOfPass) =>
        (Pass, MeanLogLikelihood, Stage) = (pass, meanLogLikelihood, stage);

    /// <summary>The number of the pass, from 1. An interim report repeats the latest, or gives 1 if none has ended.</summary>
    public int Pass { get; }

    /// <summary>The log-likelihood per unit of row weight during that pass, or NaN if none has ended.</summary>
    public double MeanLogLikelihood { get; }

    /// <summary><see cref="TrainingStage.EndOfPass"/>, or in an interim report what the fit is busy with.</summary>
    public TrainingStage Stage { get; }

    /// <inheritdoc/>
    public override string ToString() => Stage switch
    {
        TrainingStage.Reading => "Reading the rows",
        TrainingStage.Searching => "Searching for a start",
        TrainingStage.Selecting => "Comparing models",
        TrainingStage.Fitting => "Fitting all the rows",
        _ => FormattableString.Invariant($"Pass {Pass}: mean log-likelihood {MeanLogLikelihood:G9}"),
    };
}
