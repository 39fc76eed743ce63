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
        // The first rows cannot settle a search, nor be relied on to show every class.
        bool needsAllRows = job.Family is IModelSearch || job.Labels is not null;
        RowSample sample = job.NewSample();
        MixtureState? head = null;
        Learner? learner = null;
        using RowIntake intake = open();
        while (intake.Read(out Row row, out double weight))
        {
            if (sample is { IsFull: true, IsComplete: true } && !needsAllRows)
            {
                head = FitHead(job, sample.Rows, intake.Counts);
                learner = head is null ? null : new Learner(head, halfLife: null, job.NewWorkers());
            }

            sample.Offer(row, weight);
            learner?.Add(row, weight);
        }

        RowCounts counts = intake.Counts;
        job.Progress?.Stage = job.Family is IModelSearch ? TrainingStage.Selecting : TrainingStage.Searching;
        MixtureState sampled = FitInMemory(job, sample.Finish(), counts);
        if (sample.IsComplete)
        {
            return (sampled, sample.Rows, counts);
        }

        // The in-sample log-likelihood is optimistic by half a chi-squared with p degrees of freedom, and the out-of-sample one
        // is as far below the optimum (as in AIC). The fit to the sample must win by both, plus three standard deviations.
        Outcome? streamed = learner is null ? null : Learner.Measure(learner.Conclude(out _), sample, counts, job.NewWorkers());
        double parameters = sampled.Model.FreeParameters;
        double optimism = (parameters + (3 * Math.Sqrt(parameters / 2))) * counts.Weight / sample.Rows.Count;
        var best = new Outcome(sampled.Model, ScaleUp(sampled.History, counts), StopReason.EndOfRows, sampled.Steps)
        {
            IsEstimated = true,
        };
        IEnumerable<MixtureWarning> warnings = WarningsToKeep(sampled);
        Replicates replicates = sampled.Replicates with
        {
            Fits = Array.ConvertAll(sampled.Replicates.Fits, fit => (fit.Model, ScaleUp(fit.History, counts))),
        };
        if (streamed is not null && streamed.Totals.LogLikelihood > best.Totals.LogLikelihood - optimism)
        {
            (best, warnings, replicates) =
                (streamed with { Earlier = null }, WarningsToKeep(head!), streamed.Earlier!.Replicates);
        }

        // Components keep their order if groups, choices or replicates refer to it.
        best = needsAllRows ? best with { Earlier = sampled }
            : job is { InitialMixture: null, NumberOfReplicates: 0 } ? best.ByFallingWeight()
            : best;
        MixtureState state = best.ToState(sample.Rows, counts, [best.Totals.LogLikelihood], warnings);
        return (state with { Replicates = replicates }, sample.Rows, counts);
    }

    internal override Outcome Run(TrainingRun run) => DefaultEm.Instance.Run(run);

    private static Statistics ScaleUp(Statistics ofSample, RowCounts counts)
    {
        Statistics totals = ofSample.Clone();
        totals.Scale(counts.Weight / totals.TotalMass);
        totals.Rows = counts.Used;
        return totals;
    }

    private static IEnumerable<MixtureWarning> WarningsToKeep(MixtureState fit) =>
        Diagnostics.SearchWarnings(fit).Concat(fit.Report.Warnings.Where(one => one.Kind == MixtureWarningKind.NotConverged));

    // A stream may open with too few distinct rows to fit. The sample of the whole stream is then used alone.
    private MixtureState? FitHead(FitOptions job, RowBlock head, RowCounts counts) =>
        head.CountDistinct(job.NumberOfClusters) < job.NumberOfClusters ? null : FitInMemory(job, head, counts);

    private MixtureState FitInMemory(FitOptions job, RowBlock rows, RowCounts counts)
    {
        LocalRowSource data = LocalRowSource.Of(rows, counts);
        return Bootstrap.AddTo(Fit(job, data), job, data);
    }
}
