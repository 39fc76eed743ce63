using System.Numerics.Tensors;
using OnlineEm.Algorithms;
using OnlineEm.Families;
using OnlineEm.Families.Gaussian;
using OnlineEm.Kernels;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// Carries out a <see cref="ModelSelection"/>. Each candidate is fitted to the sample. If there are more rows than that, all the
/// candidates then take their closing passes together, so the rows are read no more often than for one model.
/// </summary>
internal sealed class Selector(TrainingJob job, ModelSelection selection, RowSource data)
{
    private const double HeldOutShare = 0.2;

    // A cluster with fewer than this many times the rows that determine it is taken for a chance alignment.
    private const double LeastRowsPerLeast = 2;

    private readonly Workers _workers = Workers.For(job.Options.NumberOfThreads, job.Options.CancellationToken);
    private readonly LocalRowSource _sample = LocalRowSource.Of(data.Sample, data.Counts);

    public Mixture Run()
    {
        Diagnostics.RequireDistinctRows(data, selection.MinimumClusters);
        int most = Diagnostics.CountDistinct(data.Sample, selection.MaximumClusters);
        TrainingJob[] jobs =
        [
            .. from family in selection.Variants(job.Family)
            from clusters in Enumerable.Range(selection.MinimumClusters, most - selection.MinimumClusters + 1)
            select job.For(family, clusters),
        ];
        Mixture[] models = Array.ConvertAll(jobs, one => one.Algorithm.Fit(one, _sample));
        models = data.IsInMemory ? models : FinishTogether(models);
        double[] heldOut =
            selection.Criterion == SelectionCriterion.HeldOutLikelihood ? HeldOut(jobs) : [.. jobs.Select(_ => double.NaN)];
        Dictionary<MixtureFamily, Mixture> wholes = jobs.Select(one => one.Family)
            .Distinct()
            .ToDictionary(family => family, FitOneCluster);
        SelectionCandidate[] table = [.. models.Select((model, i) => Describe(model, wholes[jobs[i].Family], heldOut[i]))];

        int best = Enumerable
            .Range(0, table.Length)
            .OrderBy(i => table[i].IsDegenerate)
            .ThenBy(i => table[i].Cost(selection.Criterion))
            .First();
        table[best].IsChosen = true;
        return (models[best].State with { Candidates = table }).ToMixture();
    }

    private Mixture FitOneCluster(MixtureFamily family) =>
        DefaultEm.Instance.Fit(
            new TrainingJob(
                family,
                new()
                {
                    NumberOfClusters = 1,
                    Seed = job.Seed,
                    NumberOfThreads = _workers.Count,
                    CancellationToken = _workers.Cancellation,
                }
            ),
            _sample
        );

    private Mixture[] FinishTogether(Mixture[] models)
    {
        Ascent[] ascents = [.. models.Select(model => new Ascent(model.Components.Clone(), accelerated: true))];
        Outcome[] outcomes = Ascent.CompleteTogether(
            ascents,
            data,
            _workers,
            job.Options.MaximumNumberOfPasses ?? DefaultEm.MostPasses,
            ascent => job.Options.Tolerance ?? DefaultEm.Tolerance(ascent, data.Counts.Used)
        );
        return
        [
            .. outcomes.Select(
                (outcome, i) =>
                    outcome
                        .ByFallingWeight()
                        .ToMixture(
                            data.Sample,
                            data.Counts,
                            ascents[i].Trace[..^1],
                            [
                                .. Diagnostics.OfTheSearch(models[i]),
                                .. job.Options.Tolerance == 0 ? [] : Diagnostics.Convergence(outcome.Reason),
                            ]
                        )
            ),
        ];
    }

    private double[] HeldOut(TrainingJob[] jobs)
    {
        RowRange shuffled = new RowShuffle(data.Sample, Draw.Generator(job.Seed)).Deal(data.Sample.Count);
        RowRange test = shuffled.Take(0, (int)Math.Ceiling(HeldOutShare * shuffled.Count));
        var train = new RowBlock(data.Sample.Width, data.Sample.Bytes, data.Sample.IsSparse);
        for (int i = test.Count; i < shuffled.Count; i++)
        {
            train.Add(shuffled[i], shuffled.WeightAt(i));
        }

        int distinct = Diagnostics.CountDistinct(train, selection.MaximumClusters);
        return Array.ConvertAll(jobs, one =>
        {
            if (one.Options.NumberOfClusters > distinct)
            {
                return double.NegativeInfinity;
            }

            var step = new EStep(one.Algorithm.Fit(one, LocalRowSource.Of(train, data.Counts)).Components);
            step.Run(test, _workers);
            return step.Totals.MeanLogLikelihood;
        });
    }

    private SelectionCandidate Describe(Mixture model, Mixture whole, double heldOut)
    {
        Components components = model.Components;
        return new SelectionCandidate
        {
            NumberOfClusters = model.NumberOfClusters,
            Covariance = (components as EllipticalComponents)?.Shape,
            NumberOfParameters = model.NumberOfParameters,
            LogLikelihood = model.Report.LogLikelihood,
            Aic = model.Report.Aic,
            Bic = model.Report.Bic,
            SmallSampleBic = SmallSampleBic.Of(model, whole),
            Icl = model.Report.Bic - (2 * LogCertainty(components) * data.Counts.Weight / _sample.Counts.Weight),
            HeldOutLogLikelihood = heldOut,
            IsDegenerate = Enumerable
                .Range(0, components.Count)
                .Any(k =>
                    components.IsCollapsed[k]
                    || model.State.History.Observations(k) < (LeastRowsPerLeast * components.LeastObservations) - 0.5
                ),
        };
    }

    /// <summary>The total log-posterior of each sampled row's most probable component.</summary>
    private double LogCertainty(Components model)
    {
        Tile tile = _workers.Tile;
        double total = 0;
        for (int first = 0; first < data.Sample.Count; first += tile.Count)
        {
            model.ComputePosteriors(tile, data.Sample.All.Take(first, Tile.Capacity(model.Width)));
            Span<double> highest = tile.Scores[0];
            for (int k = 1; k < model.Count; k++)
            {
                TensorPrimitives.Max(highest, tile.Scores[k], highest);
            }

            Kernel.Native.Log(highest);
            total += Kernel.Native.Dot(highest, tile.Weights);
        }

        return total;
    }
}
