using OnlineEm.Algorithms;
using OnlineEm.Families;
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
    internal override void Validate(MixtureFamily family, TrainingOptions options)
    {
        if (options.Selection is not null || options.MinimumClusterWeight > 0)
        {
            throw new ArgumentException(
                "A single pass cannot change the number of clusters. Choose it on a part of the stream with the default algorithm, "
                    + "and leave Selection and MinimumClusterWeight unset here."
            );
        }
    }

    internal override Mixture Fit(TrainingJob job, Func<RowIntake> open)
    {
        RowSample sample = job.NewSample();
        Mixture? head = null;
        Learner? learner = null;
        using RowIntake intake = open();
        while (intake.Read(out Row row, out double weight))
        {
            if (sample is { IsFull: true, IsComplete: true })
            {
                head = FitHead(job, sample.Rows, intake.Counts);
                var workers = Workers.For(job.Options.NumberOfThreads, job.Options.CancellationToken);
                learner = head is null ? null : new Learner(head.State, halfLife: null, workers);
            }

            sample.Offer(row, weight);
            learner?.Add(row, weight);
        }

        RowCounts counts = intake.Counts;
        Mixture sampled = Fit(job, LocalRowSource.Of(sample.Finish(), counts));
        if (sample.IsComplete)
        {
            return job.Calibrate(sampled, sample.Rows, counts);
        }

        // A fit flatters the rows that it was fitted to by half a chi-squared with p degrees of freedom, and does worse than the
        // optimum on new rows by as much again. It has to win by more than that, with three standard deviations to spare.
        Outcome? streamed = learner?.Conclude(sample, counts, out _) is { } ended ? ended with { Earlier = null } : null;
        double parameters = sampled.NumberOfParameters;
        double handicap = (parameters + (3 * Math.Sqrt(parameters / 2))) * counts.Weight / sample.Rows.Count;
        Outcome best = ScaleUp(sampled, counts);
        IEnumerable<MixtureWarning> warnings = Diagnostics.OfTheSearch(sampled).Concat(NotConverged(sampled));
        if (streamed is not null && streamed.Totals.LogLikelihood > best.Totals.LogLikelihood - handicap)
        {
            (best, warnings) = (streamed, Diagnostics.OfTheSearch(head!).Concat(NotConverged(head!)));
        }

        best = job.Options.InitialMixture is null ? best.ByFallingWeight() : best;
        return job.Calibrate(best.ToMixture(sample.Rows, counts, [best.Totals.LogLikelihood], warnings), sample.Rows, counts);
    }

    internal override Outcome Run(TrainingRun run) => DefaultEm.Instance.Run(run);

    private static Outcome ScaleUp(Mixture sampled, RowCounts counts)
    {
        Statistics totals = sampled.State.History.Clone();
        totals.Scale(counts.Weight / totals.TotalMass);
        totals.Rows = counts.Used;
        return new Outcome(sampled.Components, totals, StopReason.EndOfRows, sampled.State.Steps) { IsEstimated = true };
    }

    private static IEnumerable<MixtureWarning> NotConverged(Mixture fitted) =>
        fitted.Report.Warnings.Where(warning => warning.Kind == MixtureWarningKind.NotConverged);

    // A stream may open with one row repeated. The sample of the whole stream then has to do.
    private Mixture? FitHead(TrainingJob job, RowBlock head, RowCounts counts) =>
        Diagnostics.CountDistinct(head, job.Options.NumberOfClusters) < job.Options.NumberOfClusters
            ? null
            : Fit(job, LocalRowSource.Of(head, counts));
}
