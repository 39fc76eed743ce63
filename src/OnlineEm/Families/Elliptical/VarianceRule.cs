using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>A constraint on volumes and shapes, which is one on the variances along each component's axes.</summary>
/// <remarks>The shapes that differ only in their axes share one. The letters are the first two of mclust's codes.</remarks>
internal abstract class VarianceRule
{
    /// <summary>EI: one variance for all components and axes.</summary>
    public static VarianceRule Single { get; } = new SingleRule();

    /// <summary>EE: the same variances in every component.</summary>
    public static VarianceRule Equal { get; } = new EqualRule();

    /// <summary>VE: the same variances up to a factor.</summary>
    public static VarianceRule Proportional { get; } = new ProportionalRule();

    /// <summary>EV: variances with the same product.</summary>
    public static VarianceRule EqualVolume { get; } = new EqualVolumeRule();

    /// <summary>VV: any variances.</summary>
    public static VarianceRule Free { get; } = new FreeRule();

    /// <summary>The rough multiply-adds for each variance.</summary>
    public virtual double Cost => 10;

    public abstract (int Own, int Shared) FreeParameters(int width);

    /// <summary>Replaces positive variances, [components, width], by the most likely ones that obey the rule.</summary>
    /// <param name="variances">The scatters along the axes.</param>
    /// <param name="scatters">The weights, the floors along the axes, and the volumes that an iteration starts from.</param>
    public abstract void Apply(Grid variances, Scatters scatters);

    /// <summary>Rescales matrices with the given volumes, |S|^(1 / width), to the weighted mean of those.</summary>
    /// <remarks>
    /// A flat matrix, of volume 0, would have to be stretched without limit. It is left as it is, so its component is reported
    /// as collapsed.
    /// </remarks>
    public static void EqualizeVolumes(Grid matrices, ReadOnlySpan<double> weights, ReadOnlySpan<double> volumes)
    {
        double total = 0;
        for (int k = 0; k < matrices.Rows; k++)
        {
            total += volumes[k] > 0 ? weights[k] : 0;
        }

        double common = TensorPrimitives.Dot(weights, volumes) / total;
        for (int k = 0; k < matrices.Rows && common > 0; k++)
        {
            TensorPrimitives.Multiply(matrices[k], volumes[k] > 0 ? common / volumes[k] : 1, matrices[k]);
        }
    }

    /// <summary>The logarithm of the product of a component's variances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LogProduct(Grid variances, int component)
    {
        double total = 0;
        foreach (double variance in variances[component][..variances.Columns])
        {
            total += Math.Log(variance);
        }

        return total;
    }

    private sealed class SingleRule : VarianceRule
    {
        public override (int Own, int Shared) FreeParameters(int width) => (0, 1);

        public override void Apply(Grid variances, Scatters scatters)
        {
            Equal.Apply(variances, scatters);
            variances.Values.Fill(TensorPrimitives.Sum<double>(variances[0]) / variances.Columns);
        }
    }

    private sealed class EqualRule : VarianceRule
    {
        public override (int Own, int Shared) FreeParameters(int width) => (0, width);

        public override void Apply(Grid variances, Scatters scatters)
        {
            TensorPrimitives.Multiply(variances[0], scatters.Weights[0], variances[0]);
            for (int k = 1; k < variances.Rows; k++)
            {
                PlaneRotations.AddMultiple(variances[0], variances[k], scatters.Weights[k]);
            }

            for (int k = 1; k < variances.Rows; k++)
            {
                variances[0].CopyTo(variances[k]);
            }
        }
    }

    private sealed class ProportionalRule : VarianceRule
    {
        public override double Cost => 5 * ProportionalFit.UsualIterations;

        public override (int Own, int Shared) FreeParameters(int width) => (1, width - 1);

        public override void Apply(Grid variances, Scatters scatters) =>
            ProportionalFit.Run(variances, variances.Columns, scatters.Weights, scatters.WarmStart);
    }

    private sealed class EqualVolumeRule : VarianceRule
    {
        public override double Cost => 60;

        public override (int Own, int Shared) FreeParameters(int width) => (width - 1, 1);

        public override void Apply(Grid variances, Scatters scatters)
        {
            using var own = new Rented<double>(variances.Rows);
            for (int k = 0; k < variances.Rows; k++)
            {
                bool isFlat = false;
                for (int j = 0; j < variances.Columns; j++)
                {
                    isFlat |= variances[k, j] <= scatters.Floors[j];
                }

                own.Span[k] = isFlat ? 0 : Math.Exp(LogProduct(variances, k) / variances.Columns);
            }

            EqualizeVolumes(variances, scatters.Weights, own.Span);
        }
    }

    private sealed class FreeRule : VarianceRule
    {
        public override (int Own, int Shared) FreeParameters(int width) => (width, 0);

        public override void Apply(Grid variances, Scatters scatters) { }
    }
}
