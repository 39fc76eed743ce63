using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Initialization;

/// <summary>Just enough weighted k-means to divide points for a start.</summary>
internal sealed class KMeans(Points points, int clusters)
{
    private readonly double[] _centre = new double[points.Width];
    private readonly double[] _nearest = new double[points.Count], _distances = new double[points.Length];

    /// <summary>Each point's cluster, or -1 for a point of weight 0.</summary>
    public int[] Labels { get; } = new int[points.Count];

    /// <summary>Greedy k-means++ (Arthur and Vassilvitskii 2007).</summary>
    /// <remarks>Each centre is the lowest-cost of a few points drawn by squared distance from the earlier centres.</remarks>
    public KMeans SeedPlusPlus(Random random)
    {
        double[] seedWeights = [.. points.Weights], trial = new double[points.Count];
        int trials = 2 + (int)Math.Log(clusters);
        ClearLabels();
        for (int k = 0; k < clusters; k++)
        {
            double total = TensorPrimitives.Sum<double>(seedWeights), leastCost = double.PositiveInfinity;
            int best = 0;
            for (int attempt = 0; attempt < (k == 0 ? 1 : trials); attempt++)
            {
                int index = Draw.Index(seedWeights, random.NextDouble() * total);
                MeasureFrom(index);
                TensorPrimitives.MinNumber(_distances.AsSpan(0, points.Count), _nearest, trial);
                double cost = TensorPrimitives.Dot<double>(trial, points.Weights);
                (best, leastCost) = cost < leastCost ? (index, cost) : (best, leastCost);
            }

            MeasureFrom(best);
            AssignNearest(k);
            TensorPrimitives.Multiply<double>(_nearest, points.Weights, seedWeights);
        }

        return this;
    }

    /// <summary>Takes distinct points, drawn by their weights alone, as the centres.</summary>
    public KMeans SeedAtRandom(Random random)
    {
        double[] seedWeights = [.. points.Weights];
        ClearLabels();
        for (int k = 0; k < clusters; k++)
        {
            MeasureFrom(Draw.Index(seedWeights, random.NextDouble() * TensorPrimitives.Sum<double>(seedWeights)));
            AssignNearest(k);
            for (int i = 0; i < seedWeights.Length; i++)
            {
                seedWeights[i] = _nearest[i] > 0 ? seedWeights[i] : 0;
            }
        }

        return this;
    }

    /// <summary>Lloyd's iterations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public KMeans Improve(int iterations)
    {
        // Slot 0 collects the points that have no cluster, which saves a test per cell.
        int width = points.Width, slots = clusters + 1;
        double[] sums = new double[slots * width], masses = new double[slots], weights = points.Weights;
        int[] labels = Labels;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Array.Clear(sums);
            Array.Clear(masses);
            for (int i = 0; i < labels.Length; i++)
            {
                masses[labels[i] + 1] += weights[i];
            }

            for (int j = 0; j < width; j++)
            {
                ReadOnlySpan<double> column = points[j];
                Span<double> totals = sums.AsSpan(j * slots, slots);
                for (int i = 0; i < column.Length; i++)
                {
                    totals[labels[i] + 1] += weights[i] * column[i];
                }
            }

            ClearLabels();
            for (int k = 0; k < clusters; k++)
            {
                int slot = k + 1;
                if (masses[slot] > 0)
                {
                    for (int j = 0; j < width; j++)
                    {
                        _centre[j] = sums[(j * slots) + slot] / masses[slot];
                    }

                    points.SquaredDistances(_centre, _distances);
                    AssignNearest(k);
                }
            }
        }

        return this;
    }

    private void ClearLabels()
    {
        Array.Fill(Labels, -1);
        for (int i = 0; i < _nearest.Length; i++)
        {
            _nearest[i] = points.Weights[i] > 0 ? double.MaxValue : 0;
        }
    }

    private void MeasureFrom(int index)
    {
        points.CopyPoint(index, _centre);
        points.SquaredDistances(_centre, _distances);
    }

    /// <summary>Gives the cluster every point that is nearer to the centre last measured than to any before it.</summary>
    private void AssignNearest(int cluster) => Kernel.Native.KeepNearest(_distances, _nearest, Labels, cluster);
}
