using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Factor;

// The start and the M-step.
internal sealed partial class FactorBlock : ISharedParameters, IInitializer, IEmbedding, IPointMasses, IReopenable
{
    // The weight of the pooled noise variances in each cluster's own, in rows.
    private const double PseudoRows = 3;

    // The factors' variances are near 1. Only an extrapolation, or rounding, takes them this low.
    private const double LeastFactorVariance = 1e-12;

    // A factor whose loadings are all under a tenth of this many noise standard deviations is restarted at this size.
    private const double RestartLoading = 1e-3;

    // The principal components are only a start, so a part of a cluster's rows will do.
    private const int StartRowsPerFactor = 128;

    public Points Embed(RowRange rows, StartKind kind, Random random) => Points.From(rows, Scales, standardize: true);

    /// <summary>Starts from each part's principal components, since Λ = 0 is a fixed point of EM.</summary>
    public void Initialize(Partition partition, RowRange rows, Workers workers)
    {
        if (_isTied)
        {
            InitializeTied(partition, rows, workers);
            return;
        }

        ILookup<int, int> parts = Enumerable.Range(0, rows.Count).ToLookup(i => partition.Labels[i], rows.IndexAt);
        workers.ForEach(Count, (k, alone) =>
        {
            int[] members = [.. parts[k]];
            if (members.Length > 0)
            {
                RowRange own = rows with { Order = members, Start = 0, Count = members.Length };
                PrincipalComponents.Fit(own.Spread(StartRowsPerFactor * (1 + Factors)), Mean(k), Loadings(k), Noise(k), alone);
                Noise(k).CopyTo(Residuals(k));
            }
        });
    }

    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        statistics[_moments.Mean].CopyTo(parameters);
        if (!_isTied)
        {
            MaximizeCovariance(statistics, parameters);
        }
    }

    /// <summary>Turns the residual variances into noise variances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics)
    {
        if (_isTied)
        {
            MaximizeTied(statistics);
        }

        using var work = new Rented<double>(Width);
        Span<double> pooled = work.Span;
        pooled.Clear();
        for (int k = 0; k < Count; k++)
        {
            // An empty column's variance equals its floor up to rounding. Zero keeps it there, like a constant one.
            foreach (int column in Scales.EmptyColumns)
            {
                Residuals(k)[column] = 0;
            }

            TensorPrimitives.MultiplyAdd(Residuals(k), weights[k], pooled, pooled);
        }

        for (int k = 0; k < Count; k++)
        {
            if (statistics.All.Masses[k] > 0 || _isTied)
            {
                double share = _isRegularized && !_isTied ? PseudoRows / (PseudoRows + statistics.All.Observations(k)) : 0;
                Residuals(k).CopyTo(Noise(k));
                StatisticLayout.Interpolate(Noise(k), pooled, share);
                TensorPrimitives.Add(Noise(k), _roundingVariances, Noise(k));
                RestartUnusedFactors(k);
            }
        }
    }

    public bool IsPointMass(int component) =>
        Enumerable.Range(0, Width).All(j => Residuals(component)[j] + Communality(component, j) < _floors[j]);

    // A column that was constant has begun to vary. With its variance still at the floor, every new row would be an outlier.
    public void Reopen(int column, bool wasEmpty, BlockStatistics history)
    {
        double variance = Scales.Spreads[column] * Scales.Spreads[column];
        for (int k = 0; k < Count; k++)
        {
            Noise(k)[column] = Math.Max(variance, Noise(k)[column]);
            Residuals(k)[column] = Math.Max(variance, Residuals(k)[column]);
            if (wasEmpty)
            {
                Mean(k)[column] = history[k][_moments.Mean][column] = Scales.Centres[column];
                history[k][_moments.Variances][column] = variance;
            }
        }
    }

    // Parameter-expanded EM (Liu, Rubin and Wu, 1998). The factors' mean and covariance are estimated too, and then absorbed
    // into μ and Λ, which takes far fewer passes than plain EM. With Cov(z) = L L', that gives Λ' = L⁻¹ Cov(z, x).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MaximizeCovariance(ReadOnlySpan<double> statistics, Span<double> parameters)
    {
        int padded = Kernel.Padded(Factors);
        using var work = new Rented<double>(Factors * padded);
        Span<double> whitening = work.Span, residuals = parameters[^Width..];
        whitening.Clear();
        for (int f = 0; f < Factors; f++)
        {
            statistics[_moments.FactorCovariance(f)].CopyTo(whitening[(f * padded)..]);
        }

        Kernel.Native.InverseCholesky(whitening, _factorFloors);
        statistics[_moments.Variances].CopyTo(residuals);
        for (int f = 0; f < Factors; f++)
        {
            Span<double> loadings = parameters.Slice((1 + f) * Width, Width);
            loadings.Clear();
            for (int g = 0; g <= f; g++)
            {
                Kernel.Native.AddMultiple(statistics[_moments.Cross(g)], whitening[(f * padded) + g], loadings);
            }

            for (int j = 0; j < Width; j++)
            {
                residuals[j] = Math.Max(0, residuals[j] - (loadings[j] * loadings[j]));
            }
        }
    }

    // EM never moves a factor whose loadings are all 0, as they are in a cluster that has so far held one repeated row.
    private void RestartUnusedFactors(int component)
    {
        ReadOnlySpan<double> noise = Noise(component);
        for (int f = 0; f < Factors; f++)
        {
            Span<double> loadings = Loadings(component).Slice(f * Width, Width);
            bool isUsed = false;
            for (int j = 0; j < Width && !isUsed; j++)
            {
                isUsed = Math.Abs(loadings[j]) > 0.1 * RestartLoading * Math.Sqrt(noise[j]);
            }

            // Cosines of different frequencies give the factors independent directions.
            for (int j = 0; j < Width && !isUsed; j++)
            {
                loadings[j] = Scales.IsConstant(j) ? 0 : RestartLoading * Math.Sqrt(noise[j]) * Math.Cos((f + 1.0) * j);
            }
        }
    }
}
