using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;
using static MathNet.Numerics.SpecialFunctions;

namespace OnlineEm.Families.Gaussian;

/// <summary>Normal components with a normal-Wishart posterior: Bishop, Pattern Recognition and Machine Learning, 10.2.</summary>
/// <remarks>
/// The variational E-step is an ordinary one, with the posterior's mean, the inverse of its mean precision, and altered weights.
/// So only the M-step is new. With diagonal covariances each column has a one-dimensional posterior of its own.
/// </remarks>
internal sealed class VariationalBlock : GaussianBlock, IVariational
{
    // After its moments, a component has its count, the change to its log weight, and a share of the weights' divergence.
    public const int ExtraParameters = 3;

    private const double LeastWeight = 1e-300;

    // With gaps, the rows' covariance takes some passes of EM to find.
    private const int PassesForPrior = 3;

    private readonly VariationalPrior _prior;
    private readonly double _meanPrecision, _degrees;

    // The prior's mean and scatter matrix, laid out as a component's moments are.
    private readonly double[] _centre, _scatter;
    private double _logNormalizer;

    public VariationalBlock(GaussianFamily family, ColumnScales scales, int count)
        : base(family, scales, count, ExtraParameters)
    {
        _prior = family.Prior!;
        (_meanPrecision, _degrees) = (_prior.MeanPrecision ?? 1, _prior.DegreesOfFreedom ?? Width);
        _centre = [.. scales.Details.Select(details => details.FirstOrDefault())];
        _scatter = [.. scales.Details.SelectMany(details => details.Skip(1)).Select(one => one * (_prior.CovarianceScale ?? 1))];
        Guard.Length(_centre.Length + _scatter.Length, Moments.Length, "a mean and a covariance", "The variational prior");
    }

    // A component is determined by its prior, and may be empty.
    public override double MinimumObservations => 0.25;

    /// <summary>The scales with the mean and the unbiased covariance of the rows, on which the prior is centred.</summary>
    public static ColumnScales AddPrior(ColumnScales scales, RowRange rows, CovarianceShape shape)
    {
        MixtureModel whole = new GaussianFamily(shape).CreateModel(scales, 1);
        Statistics moments = whole.NewStatistics();
        whole.Refresh();
        for (int pass = 0; pass < PassesForPrior; pass++)
        {
            whole.Maximize(moments = EStep.Of(whole, rows, Workers.For(1, default)));
        }

        double count = moments.Observations(0), unbiased = count > 1 ? count / (count - 1) : 1;
        double[][] covariance = [.. moments.Values[rows.Width..].Chunk((moments.Values.Length / rows.Width) - 1)];
        return scales with
        {
            Details = [.. covariance.Select((row, j) => (double[])[moments.Values[j], .. row.Select(one => unbiased * one)])],
        };
    }

    // Bishop (10.60-10.63).
    public override void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics)
    {
        for (int k = 0; k < Count; k++)
        {
            double count = Rows(k) = statistics.All.Masses[k], share = count / (_meanPrecision + count);
            ReadOnlySpan<double> moments = count > 0 ? statistics[k] : [.. _centre, .. _scatter];
            Span<double> mean = Mean(k), covariance = Covariance(k);
            for (int i = 0, at = 0; i < Width; i++)
            {
                mean[i] = _centre[i] + (share * (moments[i] - _centre[i]));
                for (int j = IsDiagonal ? i : 0, end = IsDiagonal ? i + 1 : Width; j < end; j++, at++)
                {
                    double between = _meanPrecision * share * ((moments[i] - _centre[i]) * (moments[j] - _centre[j]));
                    covariance[at] = (_scatter[at] + (count * moments[Width + at]) + between) / (_degrees + count);
                }
            }
        }

        base.MaximizeShared(weights, statistics);
    }

    // Bishop (10.64-10.67): what the expected log-density has beyond the log-density at the posterior's means.
    public void MaximizeWeights(ReadOnlySpan<double> masses, Span<double> weights)
    {
        (double[] logs, double concentration) = (new double[Count], _prior.Concentration ?? 1.0 / Count);
        double divergence = _prior.IsDirichletProcess
            ? WeightPosterior.StickBreaking(concentration, masses, weights, logs)
            : WeightPosterior.Dirichlet(concentration, masses, weights, logs);
        for (int k = 0; k < Count; k++)
        {
            double degrees = _degrees + masses[k];
            double precision = OverColumns(DiGamma, degrees) - (VaryingColumns * Math.Log(degrees / 2));
            weights[k] = Math.Max(weights[k], LeastWeight);
            Offset(k) = logs[k] - Math.Log(weights[k]) + (0.5 * (precision - (VaryingColumns / (_meanPrecision + masses[k]))));
            WeightDivergence(k) = divergence / Count;
        }
    }

    public void Adjust(Span<double> logWeights)
    {
        _logNormalizer = double.NegativeInfinity;
        for (int k = 0; k < Count; k++)
        {
            _logNormalizer = NoiseDensity.LogSum(_logNormalizer, logWeights[k] += Offset(k));
        }

        TensorPrimitives.Subtract(logWeights, _logNormalizer, logWeights);
    }

    /// <summary>What <see cref="Adjust"/> took from the rows' scores, less the posterior's divergence from the prior.</summary>
    public double LogPrior()
    {
        // A constant column is at its floor in both determinants, and so cancels.
        CovarianceFactor prior = Structure.NewFactor(Width, 1);
        prior.Factorize(_scatter, [.. Enumerable.Range(0, Width).Select(Floor)]);
        return Enumerable.Range(0, Count).Sum(k => (Rows(k) * _logNormalizer) - WeightDivergence(k) - Divergence(k, prior));
    }

    private ref double Rows(int component) => ref ParametersOf(component)[^3];

    private ref double Offset(int component) => ref ParametersOf(component)[^2];

    private ref double WeightDivergence(int component) => ref ParametersOf(component)[^1];

    /// <summary>The Kullback-Leibler divergence of a component's normal-Wishart posterior from the prior.</summary>
    private double Divergence(int component, CovarianceFactor prior)
    {
        (double count, int columns, CovarianceFactor factor) = (Rows(component), VaryingColumns, Factor(component));
        (double degrees, double shrinkage) = (_degrees + count, _meanPrecision / (_meanPrecision + count));
        double ofMean = (columns * (shrinkage - 1 - Math.Log(shrinkage)))
            + (_meanPrecision * factor.Distance(_centre, Mean(component)));
        double[] precision = (factor as FullFactor)?.PrecisionMatrix() ?? new double[Width];
        if (IsDiagonal)
        {
            factor.GetPrecisions(precision);
        }

        double logRatio = factor.LogDeterminant + (columns * Math.Log(degrees)) - prior.LogDeterminant;
        double ofPrecision = (_degrees * logRatio) + Kernel.Native.Dot(_scatter, precision) - (degrees * columns)
            + (count * OverColumns(DiGamma, degrees));
        return (0.5 * (ofMean + ofPrecision)) + OverColumns(GammaLn, _degrees) - OverColumns(GammaLn, degrees);
    }

    /// <summary>The multivariate form of the log-gamma or digamma function, at half the degrees of freedom.</summary>
    private double OverColumns(Func<double, double> function, double degrees) =>
        IsDiagonal
            ? VaryingColumns * function(degrees / 2)
            : Enumerable.Range(0, VaryingColumns).Sum(j => function((degrees - j) / 2));
}
