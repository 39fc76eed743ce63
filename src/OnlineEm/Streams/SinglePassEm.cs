using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Streams;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>For streams that cannot be replayed: it reads the rows exactly once, in bounded memory.</summary>
/// <remarks>
/// The default algorithm fits the rows that fill the memory budget, and online EM goes on through the rest. If a fresh fit to
/// a uniform sample of the whole stream then does better, as it will when the rows were sorted, that fit is returned.
/// <see cref="TrainingOptions.MaximumNumberOfPasses"/> and <see cref="TrainingOptions.Tolerance"/> apply to the rows in memory.
/// </remarks>
public sealed class SinglePassEm : EmAlgorithm
{
    internal override void Validate(FitOptions options)
    {
        if ((options.HasSelection && options.Family is not IModelSearch) || options.MinimumClusterWeight > 0)
        {
            throw MixtureError.Option(
                "A single pass cannot change the number of clusters. Choose it on a part of the stream with the default "
                    + "algorithm, and leave Selection and MinimumClusterWeight unset here.");
        }
    }

    /// <summary>Reads the rows once, and gives the model with the sample that was kept of them.</summary>
    internal (MixtureState Fitted, RowBlock Sample, RowCounts Counts) Fit(FitOptions job, Func<RowIntake> open)
    {
        RowSample sample = job.NewSample();
        MixtureState? head = null;
        Learner? learner = null;
        using RowIntake intake = open();
        while (intake.Read(out Row row, out double weight))
        {
            if (sample is { IsFull: true, IsComplete: true } && job.Family is not IModelSearch)
            {
                head = FitHead(job, sample.Rows, intake.Counts);
                learner = head is null ? null : new Learner(head, halfLife: null, job.NewWorkers());
            }

            sample.Offer(row, weight);
            learner?.Add(row, weight);
        }

        RowCounts counts = intake.Counts;
        job.Progress?.Stage = job.Family is IModelSearch ? TrainingStage.Selecting : TrainingStage.Searching;
        MixtureState sampled = Fit(job, LocalRowSource.Of(sample.Finish(), counts));
        if (sample.IsComplete)
        {
            return (sampled, sample.Rows, counts);
        }

        // The in-sample log-likelihood is optimistic by half a chi-squared with p degrees of freedom, and the out-of-sample one
        // is as far below the optimum (as in AIC). The fit to the sample must win by both, plus three standard deviations.
        Outcome? streamed = learner?.Conclude(sample, counts, out _) is { } ended ? ended with { Earlier = null } : null;
        double parameters = sampled.Model.FreeParameters;
        double optimism = (parameters + (3 * Math.Sqrt(parameters / 2))) * counts.Weight / sample.Rows.Count;
        Outcome best = ScaleUp(sampled, counts);
        IEnumerable<MixtureWarning> warnings = WarningsToKeep(sampled);
        if (streamed is not null && streamed.Totals.LogLikelihood > best.Totals.LogLikelihood - optimism)
        {
            (best, warnings) = (streamed, WarningsToKeep(head!));
        }

        // Components that are grouped into clusters keep their order, and the groups and choices that refer to it.
        best = job.Family is IModelSearch ? best with { Earlier = sampled }
            : job.InitialMixture is null ? best.ByFallingWeight()
            : best;
        return (best.ToState(sample.Rows, counts, [best.Totals.LogLikelihood], warnings), sample.Rows, counts);
    }

    internal override Outcome Run(TrainingRun run) => DefaultEm.Instance.Run(run);

    private static Outcome ScaleUp(MixtureState sampled, RowCounts counts)
    {
        Statistics totals = sampled.History.Clone();
        totals.Scale(counts.Weight / totals.TotalMass);
        totals.Rows = counts.Used;
        return new Outcome(sampled.Model, totals, StopReason.EndOfRows, sampled.Steps) { IsEstimated = true };
    }

    private static IEnumerable<MixtureWarning> WarningsToKeep(MixtureState fit) =>
        Diagnostics.SearchWarnings(fit).Concat(fit.Report.Warnings.Where(one => one.Kind == MixtureWarningKind.NotConverged));

    // A stream may open with too few distinct rows to fit. The sample of the whole stream is then used alone.
    private MixtureState? FitHead(FitOptions job, RowBlock head, RowCounts counts) =>
        head.CountDistinct(job.NumberOfClusters) < job.NumberOfClusters ? null : Fit(job, LocalRowSource.Of(head, counts));
}
