using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Initialization;

/// <summary>Just enough weighted k-means to divide points for a start.</summary>
/// <param name="points">The points.</param>
/// <param name="clusters">The number of clusters.</param>
/// <param name="workers">Threads for a large problem, if any may be used.</param>
internal sealed class KMeans(Points points, int clusters, Workers? workers = null)
{
    // Seeding measures every point several times per cluster, so among many points it looks at only some.
    private const int LeastSeedingPoints = 8192;
    private const int SeedingPointsPerCluster = 16;

    // The differences in one thread's share of an assignment.
    private const long CellsPerTask = 1 << 22;

    private readonly double[] _centres = new double[clusters * points.Width];
    private readonly bool[] _isEmpty = new bool[clusters];
    private readonly double[] _nearest = new double[points.Count], _distances = new double[points.Length];

    /// <summary>Each point's cluster, or -1 for a point of weight 0.</summary>
    public int[] Labels { get; } = new int[points.Count];

    /// <summary>Greedy k-means++ (Arthur and Vassilvitskii 2007).</summary>
    /// <remarks>Each centre is the lowest-cost of a few points drawn by squared distance from the earlier centres.</remarks>
    public KMeans SeedPlusPlus(Random random) => Seed(random, trials: 2 + (int)Math.Log(clusters), byDistance: true);

    /// <summary>Takes distinct points, drawn by their weights alone, as the centres.</summary>
    public KMeans SeedAtRandom(Random random) => Seed(random, trials: 1, byDistance: false);

    /// <summary>Lloyd's iterations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public KMeans Improve(int iterations)
    {
        // Slot 0 collects the points that have no cluster, which saves a test per cell.
        (int width, int[] labels, double[] weights) = (points.Width, Labels, points.Weights);
        double[] sums = new double[clusters + 1], masses = new double[clusters + 1];
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Array.Clear(masses);
            for (int i = 0; i < labels.Length; i++)
            {
                masses[labels[i] + 1] += weights[i];
            }

            for (int j = 0; j < width; j++)
            {
                ReadOnlySpan<double> column = points[j];
                Array.Clear(sums);
                for (int i = 0; i < column.Length; i++)
                {
                    sums[labels[i] + 1] += weights[i] * column[i];
                }

                for (int k = 0; k < clusters; k++)
                {
                    (_centres[(k * width) + j], _isEmpty[k]) = (sums[k + 1] / masses[k + 1], !(masses[k + 1] > 0));
                }
            }

            AssignAll();
        }

        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private KMeans Seed(Random random, int trials, bool byDistance)
    {
        Array.Clear(_isEmpty);
        int enough = Math.Max(LeastSeedingPoints, SeedingPointsPerCluster * clusters);
        if (points.Count >= 2 * enough)
        {
            new KMeans(points.Drawn(enough, random), clusters).Seed(random, trials, byDistance)._centres.CopyTo(_centres, 0);
            AssignAll();
            return this;
        }

        double[] seedWeights = [.. points.Weights];
        ClearLabels(0, points.Count);
        for (int k = 0; k < clusters; k++)
        {
            (double total, double leastCost, int best, int last) =
                (Kernel.Native.Sum(seedWeights), double.PositiveInfinity, 0, 0);
            for (int attempt = 0; attempt < (k == 0 ? 1 : trials); attempt++)
            {
                MeasureFrom(last = Draw.Index(seedWeights, random.NextDouble() * total), k);
                double cost = Kernel.Native.DotWithSmaller(points.Weights, _distances, _nearest);
                (best, leastCost) = cost < leastCost ? (last, cost) : (best, leastCost);
            }

            if (best != last)
            {
                MeasureFrom(best, k);
            }

            Kernel.Native.KeepNearest(_distances, _nearest, Labels, k);
            for (int i = 0; i < seedWeights.Length; i++)
            {
                seedWeights[i] = points.Weights[i] * (byDistance ? _nearest[i] : _nearest[i] > 0 ? 1 : 0);
            }
        }

        return this;
    }

    /// <summary>Gives each point the nearest centre, a cache-sized run of points at a time.</summary>
    private void AssignAll()
    {
        int run = Tile.Capacity(points.Width);
        int perTask = run * (int)Math.Max(1, CellsPerTask / ((long)run * clusters * points.Width));
        (workers ?? new Workers(1, default)).ForEach((points.Count + perTask - 1) / perTask, (task, _) =>
            Assign(task * perTask, Math.Min((task + 1) * perTask, points.Count), run));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assign(int start, int end, int run)
    {
        ClearLabels(start, end);
        for (int first = start; first < end; first += run)
        {
            Interruption.Check();
            int count = Math.Min(run, end - first);
            Span<double> distances = _distances.AsSpan(first, Kernel.RoundUp(count, Kernel.Strip));
            for (int k = 0; k < clusters; k++)
            {
                if (!_isEmpty[k])
                {
                    points.SquaredDistances(Centre(k), distances, first);
                    Kernel.Native.KeepNearest(distances, _nearest.AsSpan(first, count), Labels.AsSpan(first), k);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ClearLabels(int start, int end)
    {
        for (int i = start; i < end; i++)
        {
            (Labels[i], _nearest[i]) = (-1, points.Weights[i] > 0 ? double.MaxValue : 0);
        }
    }

    /// <summary>Makes a point the centre of a cluster, and measures every point's distance from it.</summary>
    private void MeasureFrom(int point, int cluster)
    {
        Interruption.Check();
        points.CopyPoint(point, Centre(cluster));
        points.SquaredDistances(Centre(cluster), _distances);
    }

    private Span<double> Centre(int cluster) => _centres.AsSpan(cluster * points.Width, points.Width);
}
