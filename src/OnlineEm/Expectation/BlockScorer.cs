using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>Scores many rows through the same tiles and kernels as training.</summary>
internal sealed class BlockScorer
{
    // The fewest multiply-adds that justify another thread.
    private const double LeastCostPerThread = 4e6;

    [ThreadStatic]
    private static BlockScorer? _ofThisThread;

    private readonly Tile _tile = new();
    private readonly int[] _origins = new int[Tile.MaximumRows];
    private RowBlock? _block;

    public static void Score(
        ClusterScorer scorer, ReadOnlySpan<double> rows, Span<double> logDensities, Span<double> posteriors, int threads)
    {
        int shares = (int)Math.Min(threads, logDensities.Length * scorer.Model.CostPerRow / LeastCostPerThread);
        if (shares > 1)
        {
            ScoreInShares(scorer, rows, logDensities, posteriors, shares);
        }
        else
        {
            (_ofThisThread ??= new BlockScorer()).Score(scorer, rows, logDensities, posteriors, 0, logDensities.Length);
        }
    }

    private static void ScoreInShares(
        ClusterScorer scorer, ReadOnlySpan<double> rows, Span<double> logDensities, Span<double> posteriors, int shares)
    {
        long count = logDensities.Length;
        PinnedSpan.Use(rows, logDensities, posteriors, (cells, densities, memberships) => Parallel.For(0, shares, share =>
        {
            (int first, int end) = ((int)(count * share / shares), (int)(count * (share + 1) / shares));
            (_ofThisThread ??= new BlockScorer()).Score(scorer, cells.Span, densities.Span, memberships.Span, first, end);
        }));
    }

    private void Score(
        ClusterScorer scorer, ReadOnlySpan<double> rows, Span<double> logDensities, Span<double> posteriors, int next, int end)
    {
        MixtureModel model = scorer.Model;
        int width = model.Width, clusters = scorer.Count;
        bool sparse = model.Support.IsSparse;
        RowBlock block = _block = _block?.Width == width && _block.IsSparse == sparse ? _block : new(width, sparse: sparse);
        while (next < end)
        {
            for (block.Clear(); next < end && block.Count < Tile.Capacity(width); next++)
            {
                var row = new Row(rows.Slice(next * width, width));
                if (RowScorer.CanScore(model.Support, row))
                {
                    _origins[block.Count] = next;
                    block.Add(row, 1);
                }
                else
                {
                    logDensities[next] = double.NaN;
                    (posteriors.IsEmpty ? [] : posteriors.Slice(next * clusters, clusters)).Fill(double.NaN);
                }
            }

            if (block.Count > 0)
            {
                model.ComputePosteriors(_tile, block.All);
                CopyOut(scorer, logDensities, posteriors);
            }
        }
    }

    private void CopyOut(ClusterScorer scorer, Span<double> logDensities, Span<double> posteriors)
    {
        ReadOnlySpan<double> densities = _tile.LogDensities;
        ReadOnlySpan<int> origins = _origins.AsSpan(0, _tile.Count);
        for (int i = 0; i < origins.Length; i++)
        {
            logDensities[origins[i]] = densities[i];
            (posteriors.IsEmpty ? [] : posteriors.Slice(origins[i] * scorer.Count, scorer.Count)).Clear();
        }

        Columns<double> scores = _tile.Scores;
        for (int k = 0; k < scores.Width && !posteriors.IsEmpty; k++)
        {
            ReadOnlySpan<double> column = scores[k];
            int cluster = scorer.ClusterOf(k);
            for (int i = 0; i < origins.Length; i++)
            {
                posteriors[(origins[i] * scorer.Count) + cluster] += column[i];
            }
        }
    }
}
