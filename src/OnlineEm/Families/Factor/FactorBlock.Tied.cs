using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Factor;

// Components that differ only in their means. Each holds a copy of the common loadings and noise.
internal sealed partial class FactorBlock
{
    /// <summary>Starts from the principal components of the rows' deviations from their parts' means.</summary>
    private void InitializeTied(Partition partition, RowRange rows, Workers workers)
    {
        double[] masses = new double[Count * Width], cells = new double[Width];
        int[] members = [.. Enumerable.Range(0, rows.Count).Where(i => partition.Labels[i] >= 0)];
        foreach (int i in members)
        {
            ReadOnlySpan<double> row = rows[i].Values;
            Span<double> mean = Mean(partition.Labels[i]), mass = masses.AsSpan(partition.Labels[i] * Width, Width);
            double weight = rows.WeightAt(i);
            for (int j = 0; j < Width; j++)
            {
                mean[j] += double.IsNaN(row[j]) ? 0 : (row[j] - mean[j]) * weight / (mass[j] += weight);
            }
        }

        int count = Math.Min(members.Length, StartRowsPerFactor * (1 + Factors));
        var deviations = new RowBlock(Width, count * (Width + 2L) * sizeof(double));
        for (long n = 0; n < count; n++)
        {
            int i = members[n * members.Length / count];
            rows[i].CopyTo(cells);
            Kernel.Native.AddMultiple(Mean(partition.Labels[i]), -1, cells);
            deviations.Add(new Row(cells), rows.WeightAt(i));
        }

        PrincipalComponents.Fit(deviations.All, new double[Width], Loadings(0), Noise(0), workers);
        Noise(0).CopyTo(Residuals(0));
        ShareCovariance();
    }

    // Each component's moments are about its own means, so their average is the pooled within-component moments.
    private void MaximizeTied(BlockStatistics statistics)
    {
        using var pooled = new Rented<double>(_moments.Length);
        pooled.Span.Clear();
        double total = statistics.All.Masses.Sum();
        foreach (int k in Enumerable.Range(0, Count).Where(k => statistics.All.Masses[k] > 0))
        {
            Kernel.Native.AddMultiple(statistics[k], statistics.All.Masses[k] / total, pooled.Span);
        }

        if (total > 0)
        {
            MaximizeCovariance(pooled.Span, ParametersOf(0));
            ShareCovariance();
        }
    }

    private void ShareCovariance()
    {
        for (int k = 1; k < Count; k++)
        {
            ParametersOf(0)[Width..].CopyTo(ParametersOf(k)[Width..]);
        }
    }
}
