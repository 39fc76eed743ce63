using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Initialization;

/// <summary>Just enough weighted k-means to divide points for a start.</summary>
internal sealed class KMeans(Points points, int clusters)
{
    private readonly double[] _centre = new double[points.Width];
    private readonly double[] _nearest = new double[points.Count],
        _distances = new double[points.Length];

    /// <summary>Each point's cluster, or -1 for a point of weight 0.</summary>
    public int[] Labels { get; } = new int[points.Count];

    /// <summary>
    /// Greedy k-means++ (Arthur and Vassilvitskii 2007): for each centre, a few points are drawn by their squared distance
    /// from the centres so far, and the one that lowers the cost most is kept.
    /// </summary>
    public KMeans SeedApart(Random random)
    {
        double[] chances = [.. points.Weights],
            trial = new double[points.Count];
        int trials = 2 + (int)Math.Log(clusters);
        Forget();
        for (int k = 0; k < clusters; k++)
        {
            double total = TensorPrimitives.Sum<double>(chances),
                leastCost = double.PositiveInfinity;
            int best = 0;
            for (int attempt = 0; attempt < (k == 0 ? 1 : trials); attempt++)
            {
                int index = Draw.Index(chances, random.NextDouble() * total);
                MeasureFrom(index);
                TensorPrimitives.MinNumber(_distances.AsSpan(0, points.Count), _nearest, trial);
                double cost = TensorPrimitives.Dot<double>(trial, points.Weights);
                (best, leastCost) = cost < leastCost ? (index, cost) : (best, leastCost);
            }

            MeasureFrom(best);
            Claim(k);
            TensorPrimitives.Multiply<double>(_nearest, points.Weights, chances);
        }

        return this;
    }

    /// <summary>Takes distinct points, drawn by their weights alone, as the centres.</summary>
    public KMeans SeedAtRandom(Random random)
    {
        double[] chances = [.. points.Weights];
        Forget();
        for (int k = 0; k < clusters; k++)
        {
            MeasureFrom(Draw.Index(chances, random.NextDouble() * TensorPrimitives.Sum<double>(chances)));
            Claim(k);
            for (int i = 0; i < chances.Length; i++)
            {
                chances[i] = _nearest[i] > 0 ? chances[i] : 0;
            }
        }

        return this;
    }

    /// <summary>Lloyd's iterations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public KMeans Improve(int iterations)
    {
        // Row 0 collects the points that have no cluster, which saves a test per cell.
        int width = points.Width;
        double[] sums = new double[(clusters + 1) * width],
            masses = new double[clusters + 1],
            weights = points.Weights;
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
                Span<double> totals = sums.AsSpan(j * (clusters + 1), clusters + 1);
                for (int i = 0; i < column.Length; i++)
                {
                    totals[labels[i] + 1] += weights[i] * column[i];
                }
            }

            Forget();
            for (int k = 0; k < clusters; k++)
            {
                if (masses[k + 1] > 0)
                {
                    for (int j = 0; j < width; j++)
                    {
                        _centre[j] = sums[(j * (clusters + 1)) + k + 1] / masses[k + 1];
                    }

                    points.SquaredDistances(_centre, _distances);
                    Claim(k);
                }
            }
        }

        return this;
    }

    private void Forget()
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
    private void Claim(int cluster) => Kernel.Native.KeepNearest(_distances, _nearest, Labels, cluster);
}
