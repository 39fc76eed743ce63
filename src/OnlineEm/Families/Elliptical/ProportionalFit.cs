using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Common;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>The most likely covariances of the form λ C, with one C for all components (Celeux and Govaert, 1995).</summary>
/// <remarks>It alternates C = Σ weight S / λ and λ = tr(C⁻¹ S) / width. Both climb to the one maximum.</remarks>
internal static class ProportionalFit
{
    public const int UsualIterations = 10;

    private const int MostIterations = 200;
    private const double Tolerance = 1e-10;

    /// <summary>Replaces the scatters, [components, width] or [components, width x width], starting from the given λ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(Grid scatters, int width, ReadOnlySpan<double> weights, Span<double> volumes)
    {
        using var work = new Grid(2, scatters.Columns);
        Span<double> common = work[0], inverse = work[1];
        double lastChange = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            common.Clear();
            for (int k = 0; k < scatters.Rows; k++)
            {
                PlaneRotations.AddMultiple(common, scatters[k], weights[k] / volumes[k]);
            }

            if (scatters.Columns == width)
            {
                TensorPrimitives.Divide(1, common[..width], inverse);
            }
            else
            {
                common.CopyTo(inverse);
                PositiveDefinite.Invert(inverse, width);
            }

            (double least, double most) = (double.PositiveInfinity, 0);
            for (int k = 0; k < scatters.Rows; k++)
            {
                // Rounding can spoil the trace when C is all but singular.
                double trace = PlaneRotations.Dot(inverse, scatters[k]), volume = trace > 0 ? trace / width : volumes[k];
                (least, most) = (Math.Min(least, volume / volumes[k]), Math.Max(most, volume / volumes[k]));
                volumes[k] = volume;
            }

            // The iteration contracts this ratio (Hilbert's projective metric), so if that grows only rounding error is left.
            double change = (most / least) - 1;
            if (!(change > Tolerance && change < lastChange))
            {
                break;
            }

            lastChange = change;
        }

        for (int k = 0; k < scatters.Rows; k++)
        {
            TensorPrimitives.Multiply(common, volumes[k], scatters[k]);
        }
    }
}
