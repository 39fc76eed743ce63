using System.Numerics.Tensors;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Table;

/// <summary>The weighted mean and scatter matrix of some rows.</summary>
/// <param name="Count">The observations.</param>
/// <param name="Mean">[features].</param>
/// <param name="Scatter">[features, features], or only the diagonal.</param>
internal sealed record FeatureMoments(double Count, double[] Mean, double[] Scatter)
{
    private bool IsDiagonal => Scatter.Length == Mean.Length;

    public double this[int f, int g] => !IsDiagonal ? Scatter[(f * Mean.Length) + g] : f == g ? Scatter[f] : 0;

    /// <summary>The moments of rows whose deviations from the mean are given as [features][rows].</summary>
    public static FeatureMoments Of(double[] weights, double[] mean, double[][] deviations, bool isDiagonal)
    {
        int size = mean.Length;
        (double[] scatter, double[] weighted) = (new double[isDiagonal ? size : size * size], new double[weights.Length]);
        for (int f = 0; f < size; f++)
        {
            TensorPrimitives.Multiply<double>(deviations[f], weights, weighted);
            for (int g = isDiagonal ? f : 0; g <= f; g++)
            {
                double sum = Kernel.Native.Dot(weighted, deviations[g]);
                scatter[isDiagonal ? f : (f * size) + g] = scatter[isDiagonal ? f : (g * size) + f] = sum;
            }
        }

        return new(weights.Sum(), mean, scatter);
    }

    /// <summary>The difference of the means.</summary>
    public double[] GapFrom(FeatureMoments other)
    {
        double[] gap = [.. Mean];
        Kernel.Native.AddMultiple(other.Mean, -1, gap);
        return gap;
    }

    /// <summary>The scatter along a direction.</summary>
    public double Along(double[] direction)
    {
        double total = 0;
        for (int f = 0; f < direction.Length; f++)
        {
            total += direction[f] * (IsDiagonal ? Scatter[f] * direction[f] : Kernel.Native.Dot(Row(Scatter, f), direction));
        }

        return total;
    }

    /// <summary>The moments of these rows and the others together.</summary>
    public FeatureMoments Plus(FeatureMoments other)
    {
        (double count, double[] gap, double[] mean, double[] scatter) =
            (Count + other.Count, other.GapFrom(this), [.. Mean], [.. Scatter]);
        Kernel.Native.AddMultiple(gap, other.Count / count, mean);
        Kernel.Native.AddMultiple(other.Scatter, 1, scatter);
        for (int f = 0; f < gap.Length; f++)
        {
            Kernel.Native.AddMultiple(IsDiagonal ? gap.AsSpan(f, 1) : gap, gap[f] * Count * other.Count / count, Row(scatter, f));
        }

        return new(count, mean, scatter);
    }

    private Span<double> Row(double[] scatter, int f) =>
        IsDiagonal ? scatter.AsSpan(f, 1) : scatter.AsSpan(f * Mean.Length, Mean.Length);
}
