using System.Numerics.Tensors;
using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// Carries out a <see cref="ModelSelection"/>. Each candidate is fitted to the sample. If there are more rows than that, all the
/// candidates then take their closing passes together, so the rows are read no more often than for one model.
/// </summary>
internal sealed class Selector(FitOptions options, EmAlgorithm algorithm, ModelSelection selection, RowSource data)
{
    private const double HeldOutShare = 0.2;

    // A cluster with less than this multiple of its minimum observations counts as spurious.
    private const double SpuriousObservationsFactor = 2;

    private readonly Workers _workers = options.NewWorkers();
    private readonly LocalRowSource _sample = LocalRowSource.Of(data.Sample, data.Counts);

    public MixtureState Run()
    {
        Diagnostics.RequireDistinctRows(data, selection.MinimumClusters, options.ColumnNames);
        int most = data.Sample.CountDistinct(selection.MaximumClusters);
        FitOptions[] jobs =
        [
            .. from family in selection.Variants(options.Family)
            from clusters in Enumerable.Range(selection.MinimumClusters, most - selection.MinimumClusters + 1)
            select options with { Family = family, NumberOfClusters = clusters, HasSelection = false },
        ];
        MixtureState[] fits = Array.ConvertAll(jobs, job => algorithm.Fit(job, _sample));
        fits = data.IsInMemory ? fits : FinishTogether(fits);
        double[] heldOut =
            selection.Criterion == SelectionCriterion.HeldOutLikelihood ? HeldOut(jobs) : [.. jobs.Select(_ => double.NaN)];
        var oneCluster = jobs.Select(job => job.Family).Distinct().ToDictionary(family => family, FitOneCluster);
        SelectionCandidate[] table = [.. fits.Select((fit, i) => Describe(fit, oneCluster[jobs[i].Family], heldOut[i]))];

        int best = Enumerable.Range(0, table.Length).MinBy(i => (table[i].IsDegenerate, table[i].Cost(selection.Criterion)));
        table[best].IsChosen = true;
        return fits[best] with { Candidates = table };
    }

    private MixtureModel FitOneCluster(MixtureFamily family)
    {
        var one = new FitOptions(family, 1, options.Seed) { NumberOfThreads = _workers.Count };
        return DefaultEm.Instance.Fit(one with { CancellationToken = _workers.Cancellation }, _sample).Model;
    }

    private MixtureState[] FinishTogether(MixtureState[] fits)
    {
        Ascent[] ascents = [.. fits.Select(fit => new Ascent(fit.Model.Clone(), accelerated: true))];
        Outcome[] outcomes = Ascent.CompleteTogether(
            ascents, data, _workers, options.MaximumNumberOfPasses ?? DefaultEm.MostPasses,
            ascent => options.Tolerance ?? DefaultEm.Tolerance(ascent, data.Counts.Used));
        return [.. outcomes.Select((outcome, i) => outcome.ByFallingWeight().ToState(
            data.Sample, data.Counts, ascents[i].Trace[..^1],
            Diagnostics.SearchWarnings(fits[i]).Concat(options.Tolerance == 0 ? [] : Diagnostics.Convergence(outcome.Reason))))];
    }

    private double[] HeldOut(FitOptions[] jobs)
    {
        RowRange shuffled = new RowShuffle(data.Sample, Draw.Generator(options.Seed)).Deal(data.Sample.Count);
        RowRange test = shuffled.Take(0, (int)Math.Ceiling(HeldOutShare * shuffled.Count));
        var train = new RowBlock(data.Sample.Width, data.Sample.Bytes, data.Sample.IsSparse);
        for (int i = test.Count; i < shuffled.Count; i++)
        {
            train.Add(shuffled[i], shuffled.WeightAt(i));
        }

        int distinct = train.CountDistinct(selection.MaximumClusters);
        return Array.ConvertAll(jobs, one => one.NumberOfClusters > distinct
            ? double.NegativeInfinity
            : EStep.Of(algorithm.Fit(one, LocalRowSource.Of(train, data.Counts)).Model, test, _workers).MeanLogLikelihood);
    }

    private SelectionCandidate Describe(MixtureState fit, MixtureModel whole, double heldOut) => new()
    {
        NumberOfClusters = fit.Model.Count,
        Covariance = fit.Model.Family.Shape,
        NumberOfParameters = fit.Model.FreeParameters,
        LogLikelihood = fit.Report.LogLikelihood,
        Aic = fit.Report.Aic,
        Bic = fit.Report.Bic,
        SmallSampleBic = SmallSampleBic.Of(fit, whole),
        Icl = fit.Report.Bic - (2 * LogMaximumPosteriors(fit.Model) * data.Counts.Weight / _sample.Counts.Weight),
        HeldOutLogLikelihood = heldOut,
        IsDegenerate = fit.Model.IsCollapsed.Contains(true)
            || Enumerable.Range(0, fit.Model.Count).Min(fit.History.Observations)
                < (SpuriousObservationsFactor * fit.Model.MinimumObservations) - 0.5,
    };

    /// <summary>The total log-posterior of each sampled row's most probable component.</summary>
    private double LogMaximumPosteriors(MixtureModel model)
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
