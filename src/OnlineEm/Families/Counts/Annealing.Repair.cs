using System.Numerics.Tensors;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Counts;

// Large groups part first, and may take two clusters each. That leaves none for a small group, which hides in another's.
internal readonly ref partial struct Annealing
{
    private const int MostRepairs = 8;

    // The mean posterior of a cluster's own rows. It is a half if the cluster has a twin.
    private const double LeastExclusiveness = 0.65;

    /// <summary>Gives spare clusters the rows that fit worst, for as long as that raises the likelihood.</summary>
    private void Repair(int[] rows, float words, ReadOnlySpan<float> noise, Random random)
    {
        for (int repair = 0; repair < MostRepairs && Spare(rows) is >= 0 and int spare; repair++)
        {
            (float[] totals, float[] counts, float[] shares) = ([.. _masses, .. _words], [.. _counts], [.. _shares]);
            float before = TensorPrimitives.Dot<float>(_fits, _bags.Weights);
            HashSet<int> misfits = Misfits(rows);
            foreach (int row in rows)
            {
                Span<float> scores = Score(row, SharesOf(row));
                scores[spare] = misfits.Contains(row) ? 1e30f : float.NegativeInfinity;
                SparseSingles.Temper(scores, words, noise);
                Move(row);
            }

            Sweep(rows, words, noise, random);
            Sweep(rows, words, noise, random);
            if (!(TensorPrimitives.Dot<float>(_fits, _bags.Weights) > before) || Spare(rows) == spare)
            {
                totals.AsSpan(0, _padded).CopyTo(_masses);
                totals.AsSpan(_padded).CopyTo(_words);
                counts.CopyTo(_counts);
                shares.CopyTo(_shares);
                return;
            }
        }
    }

    /// <summary>A cluster that is empty or has a twin, or -1.</summary>
    private int Spare(int[] rows)
    {
        double[] exclusiveness = new double[_clusters];
        foreach (int row in rows)
        {
            Span<float> shares = SharesOf(row);
            for (int k = 0; k < _clusters && _bags.Weights[row] > 0; k++)
            {
                exclusiveness[k] += (double)shares[k] * shares[k] / _bags.Weights[row] / Math.Max(1, _masses[k]);
            }
        }

        int least = TensorPrimitives.IndexOfMin<double>(exclusiveness);
        return exclusiveness[least] < LeastExclusiveness ? least : -1;
    }

    /// <summary>The row furthest below its cluster's mean fit, and those of that cluster that are half as far below.</summary>
    private HashSet<int> Misfits(int[] rows)
    {
        (int[] labels, double[] fits, double[] lengths) = (new int[_bags.Count], new double[_clusters], new double[_clusters]);
        foreach (int row in rows)
        {
            int k = labels[row] = TensorPrimitives.IndexOfMax<float>(SharesOf(row));
            (fits[k], lengths[k]) = (fits[k] + _fits[row], lengths[k] + _bags.Lengths[row]);
        }

        // Chance moves a row's log-likelihood by the square root of its length.
        (float[] own, float[] sizes) = (_fits, _bags.Lengths);
        double Shortfall(int row) => sizes[row] > 0
            ? ((sizes[row] * fits[labels[row]] / lengths[labels[row]]) - own[row]) / Math.Sqrt(sizes[row])
            : 0;
        int worst = rows.MaxBy(Shortfall);
        return [.. rows.Where(row => labels[row] == labels[worst] && Shortfall(row) >= Shortfall(worst) / 2)];
    }
}
