using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>A start for counts, such as documents: leave-one-out multinomial EM with deterministic annealing.</summary>
/// <remarks>
/// Plain EM stays in its initial partition on such rows. A row's own counts make its cluster fit it, so here each
/// is scored against the other rows' counts, as in collapsed variational Bayes. And posteriors are nearly 0 or 1, so here the
/// densities are raised to a small power, which then increases.
/// </remarks>
internal readonly ref partial struct Annealing
{
    // The inverse temperature x the mean row length: at the first sweep, at the usual last, and where single precision ends.
    private const double FirstWords = 10;
    private const double LastWords = 48;
    private const double MostWords = 1e5;
    private const double Growth = 1.14;

    // Long rows of groups that differ little stay undecided, so faster sweeps go on until the mean top posterior is this.
    private const double Decided = 0.8;
    private const double LateGrowth = 1.26;

    // More smoothing than the family's default finds better partitions.
    private const double PseudoCount = 0.5;

    // While it is hot the clusters draw together. Without noise in the scores they would become equal, and never part.
    private const float Noise = 0.1f;
    private const int NoiseOffsets = 256;

    // Where the posteriors would be more than this, only every so many rows take part.
    private const int MostPosteriors = 1 << 24;

    private readonly Bags _bags;
    private readonly int _clusters, _padded, _rowStep;
    private readonly float _pseudoCount;

    // [columns, padded clusters].
    private readonly Span<float> _counts;

    // [rows that take part, padded clusters]: posterior x weight.
    private readonly Span<float> _shares;

    // [padded clusters]: each one's weight of rows and of words, and the working memory for one row.
    private readonly Span<float> _masses, _words, _scores;

    // [rows]: the top score at the latest sweep.
    private readonly float[] _fits;

    private Annealing(Bags bags, int clusters)
    {
        (_bags, _clusters, _padded) = (bags, clusters, SparseSingles.Padded(clusters));
        _rowStep = 1 + (int)((long)bags.Count * _padded / MostPosteriors);
        _pseudoCount = (float)Math.Clamp(PseudoCount / Math.Max(1, bags.MeanWeight) / bags.MeanLength, 1e-20, 1e20);
        _counts = SparseSingles.Allocate(bags.Width * _padded);
        _shares = new float[((bags.Count / _rowStep) + 1) * _padded];
        _masses = new float[_padded];
        _words = new float[_padded];
        _scores = new float[_padded];
        _fits = new float[bags.Count];
    }

    public static int[] Divide(RowRange rows, int clusters, Random random) =>
        clusters == 1 ? new int[rows.Count] : new Annealing(new Bags(rows), clusters).Run(random);

    private int[] Run(Random random)
    {
        for (int i = 0; i < _bags.Count; i += _rowStep)
        {
            _scores.Clear();
            _scores[random.Next(_clusters)] = 1;
            Move(i);
        }

        float[] noise = new float[NoiseOffsets + _padded];
        foreach (ref float value in noise.AsSpan())
        {
            value = Noise * (random.NextSingle() - 0.5f);
        }

        // Each row sees the moves of those before it, so sorted rows are taken in a random order.
        int[] order = [.. Enumerable.Sequence(0, _bags.Count - 1, _rowStep)];
        random.Shuffle(order);
        double words = FirstWords, certainty = 0;
        for (; words < LastWords; words *= Growth)
        {
            certainty = Sweep(order, (float)Math.Min(words, _bags.MeanLength), noise, random);
        }

        Repair(order, (float)Math.Min(words, _bags.MeanLength), noise, random);
        for (; certainty < Decided && words < Math.Min(_bags.MeanLength, MostWords); words *= LateGrowth)
        {
            certainty = Sweep(order, (float)words, noise, random);
        }

        // Groups too close for single precision get a random partition, from which EM goes on in double precision.
        bool isFlat = words >= MostWords && certainty < 1.5 / _clusters;
        (int[] labels, float[] none) = (new int[_bags.Count], new float[_padded]);
        for (int i = 0; i < labels.Length; i++)
        {
            Span<float> merits = i % _rowStep == 0 ? SharesOf(i) : Score(i, none);
            labels[i] = isFlat ? random.Next(_clusters) : TensorPrimitives.IndexOfMax<float>(merits);
        }

        return labels;
    }

    /// <returns>The mean of the rows' top posteriors.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sweep(int[] rows, float words, ReadOnlySpan<float> noise, Random random)
    {
        double certainty = 0;
        foreach (int row in rows)
        {
            Span<float> scores = Score(row, SharesOf(row));
            _fits[row] = TensorPrimitives.Max<float>(scores);
            certainty += SparseSingles.Temper(scores, words, noise[(int)(random.NextDouble() * NoiseOffsets)..]);
            Move(row);
        }

        return certainty / rows.Length;
    }

    private Span<float> SharesOf(int row) => _shares.Slice(row / _rowStep * _padded, _padded);

    /// <summary>Sets the scores to log(weight x density) / mean length, with the row's own shares left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Score(int row, ReadOnlySpan<float> own)
    {
        Interruption.Check();
        float length = _bags.Lengths[row];
        _scores.Clear();
        SparseSingles.AddLogs([(0, 1)], own, _masses, 1, (float)(1 / _bags.MeanLength), _scores);
        SparseSingles.AddLogs([(0, length)], own, _words, _pseudoCount * _bags.Width, -1, _scores);
        SparseSingles.AddLogs(_bags[row], own, _counts, _pseudoCount, 1, _scores);
        _scores[_clusters..].Fill(float.NegativeInfinity);
        return _scores;
    }

    /// <summary>Replaces a row's shares in the totals by the posteriors that the scores now hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(int row)
    {
        Span<float> shares = SharesOf(row), changes = _scores;
        SparseSingles.Replace(shares, _bags.Weights[row], changes);
        SparseSingles.Scatter([(0, 1)], changes, _masses);
        SparseSingles.Scatter([(0, _bags.Lengths[row])], changes, _words);
        SparseSingles.Scatter(_bags[row], changes, _counts);
    }
}
