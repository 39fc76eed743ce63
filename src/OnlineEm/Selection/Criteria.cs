using System.Collections.Concurrent;
using System.Numerics.Tensors;
using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>Computes the selection criteria. Weights count observations. Several threads may call it at once.</summary>
internal sealed class Criteria(FitOptions options, SelectionCriterion criterion, LocalRowSource sample)
{
    /// <summary>A difference in BIC that is very strong evidence (Kass and Raftery 1995).</summary>
    public const double Decisive = 10;

    // A cluster with less than this multiple of its minimum observations counts as spurious.
    private const double SpuriousObservationsFactor = 2;

    // With this multiple of them it needs no prior.
    private const double AmpleObservationsFactor = 4;

    private readonly ConcurrentDictionary<MixtureFamily, MixtureModel> _oneCluster = new();

    public static bool IsDegenerate(Contender one) =>
        one.Model.IsCollapsed.Contains(true)
        || Enumerable.Range(0, one.Model.Count).Min(one.Totals.Observations) < LeastObservations(one.Model) - 0.5;

    /// <summary>The fewest observations in a cluster that is not degenerate.</summary>
    public static double LeastObservations(MixtureModel model) => SpuriousObservationsFactor * model.MinimumObservations;

    /// <summary>The criterion of the search, for a model that was run on the sample. Lower is better.</summary>
    public double Cost(Contender one, Workers workers) => OnSample(one, workers).Cost(criterion);

    /// <summary>
    /// The criteria of a model that was run on the sample. ICL, which takes a pass, is left out unless it decides.
    /// </summary>
    public SelectionCandidate OnSample(Contender one, Workers workers) =>
        Describe(one, sample.Counts.Weight, workers, hasIcl: criterion == SelectionCriterion.Icl);

    /// <summary>Every criterion, for a model that was run on rows of the given total weight.</summary>
    public SelectionCandidate Describe(Contender one, double rows, Workers workers, bool hasIcl = true)
    {
        MixtureModel model = one.Model;
        double deviance = -2 * (one.LogLikelihood + (rows * ShrinkageLoss(one, workers)));
        double bic = deviance + (model.FreeParameters * Math.Log(rows));
        return new()
        {
            NumberOfClusters = model.Count,
            Covariance = model.Family.Shape,
            NumberOfParameters = model.FreeParameters,
            LogLikelihood = one.LogLikelihood,
            Aic = deviance + (2 * model.FreeParameters),
            Bic = bic,
            SmallSampleBic = model.Each<IVolume>().Any()
                ? deviance + SmallSampleBic.Penalty(model, _oneCluster.GetOrAdd(one.Job.Family, FitOneCluster), rows)
                : bic,
            Icl = hasIcl ? bic - (2 * LogMaximumPosteriors(model, workers.Tile) * rows / sample.Counts.Weight) : double.NaN,
            HeldOutLogLikelihood = one.HeldOutLogLikelihood,
            IsDegenerate = IsDegenerate(one),
            IsStoppedEarly = one.Fit is null,
        };
    }

    /// <summary>The mean log-likelihood that clusters lose to shrinkage although they have the rows to do without it.</summary>
    /// <remarks>
    /// The criteria leave it out. A tight cluster's covariance is mostly its share of the pooled one, so its likelihood would
    /// otherwise rise whenever any other cluster is split.
    /// </remarks>
    private double ShrinkageLoss(Contender one, Workers workers)
    {
        MixtureModel model = one.Model;
        if (!model.Family.HasShrinkage || model.Family.Shape is null)
        {
            return 0;
        }

        // The same statistics from far more rows outweigh the prior.
        (MixtureModel free, Statistics many) = (model.Clone(), one.Totals.Clone());
        many.Scale(1e12);
        free.Maximize(many);
        MixtureModel plain = model.Family.With(Setting.Regularized, 0)!.CreateModel(model.Scales, 1);
        double enough = AmpleObservationsFactor * plain.MinimumObservations;
        foreach (int k in Enumerable.Range(0, model.Count).Where(k => one.Totals.Observations(k) < enough))
        {
            foreach ((PlacedBlock shrunk, PlacedBlock target) in model.Blocks.Zip(free.Blocks))
            {
                shrunk.Block.ParametersOf(k).CopyTo(target.Block.ParametersOf(k));
            }
        }

        free.Refresh();
        double Mean(MixtureModel of) => EStep.Of(of, sample.Sample.All, workers).MeanLogLikelihood;
        return Mean(free) - Mean(model);
    }

    private MixtureModel FitOneCluster(MixtureFamily family)
    {
        var one = new FitOptions(family, 1, options.Seed) { NumberOfThreads = options.NumberOfThreads };
        return DefaultEm.Instance.Run(new TrainingRun(one with { CancellationToken = options.CancellationToken }, sample)).Model;
    }

    /// <summary>The total log-posterior of each sampled row's most probable component.</summary>
    private double LogMaximumPosteriors(MixtureModel model, Tile tile)
    {
        double total = 0;
        for (int first = 0; first < sample.Sample.Count; first += tile.Count)
        {
            model.ComputePosteriors(tile, sample.Sample.All.Take(first, Tile.Capacity(model.Width)));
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
