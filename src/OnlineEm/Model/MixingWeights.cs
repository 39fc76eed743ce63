using OnlineEm.Kernels;

namespace OnlineEm.Model;

/// <summary>Each component's share of the rows, under a symmetric Dirichlet prior of the given pseudo-count.</summary>
internal sealed class MixingWeights(int count, double pseudoCount, bool hasNoise)
{
    // Keeps the logarithm of a weight finite.
    private const double LeastWeight = 1e-300;

    // The noise component can always take an outlier, and never the bulk of the rows.
    private const double LeastNoise = 1e-6;
    private const double FirstNoise = 0.01;
    private const double MostNoise = 0.2;

    /// <summary>The noise component's share of the rows. The other weights are shares of the rest.</summary>
    public double Noise { get; set; } = hasNoise ? FirstNoise : 0;

    /// <summary>[components].</summary>
    public double[] Values { get; } = [.. Enumerable.Repeat(1.0 / count, count)];

    /// <summary>[components], as of the last <see cref="Refresh"/>.</summary>
    public double[] Logs { get; } = [.. Enumerable.Repeat(Math.Log(1.0 / count), count)];

    public double LogPrior() => pseudoCount * Kernel.Native.Sum(Logs);

    /// <summary>The M-step. A weight stays if it is fixed, or its mass is below <paramref name="leastMass"/>.</summary>
    public void Maximize(Statistics statistics, double leastMass, Role[] roles)
    {
        ReadOnlySpan<double> masses = statistics.Masses;
        if (hasNoise && statistics.NoiseMass > 0)
        {
            Noise = Math.Clamp(statistics.NoiseMass / statistics.TotalMass, LeastNoise, MostNoise);
        }

        bool IsKept(int k) => statistics.Masses[k] < leastMass || (roles.Length > 0 && roles[k].Fixed.HasFlag(FixedParts.Weight));
        (double total, double keptWeight) = (0, 0);
        for (int k = 0; k < count; k++)
        {
            total += IsKept(k) ? 0 : masses[k] + pseudoCount;
            keptWeight += IsKept(k) ? Values[k] : 0;
        }

        for (int k = 0; k < count; k++)
        {
            if (!IsKept(k) && total > 0)
            {
                Values[k] = Math.Max((1 - keptWeight) * (masses[k] + pseudoCount) / total, LeastWeight);
            }
        }
    }

    public void Refresh(int component) => Logs[component] = Math.Log(Values[component]);
}
