using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>EVE and VVE: the covariances share their eigenvectors, as in Flury's common principal components.</summary>
/// <remarks>
/// The axes have no closed form. From the present ones, the M-step alternates the best variances along the axes with a sweep of
/// the best rotation of each pair of axes. Both raise the likelihood, so it may stop early (generalised EM), and the next M-step
/// goes on from there.
/// </remarks>
internal sealed class CommonAxesShape(VarianceRule rule) : DecomposedShape
{
    public const int MostSweeps = 20;

    /// <summary>A sweep that lowers the deviance per row by less than this is the last.</summary>
    public const double Tolerance = 1e-6;

    private const int UsualSweeps = 5;

    // Along a null direction a scatter holds its ridge, which is some multiple of the floor.
    private const double FlatMargin = 100;

    public override bool IsScaleInvariant => false;

    public override (int Own, int Shared) FreeParameters(int width) =>
        (rule.FreeParameters(width).Own, rule.FreeParameters(width).Shared + Angles(width));

    // With fewer rows, one of the axes can turn into the null space of the component's scatter.
    public override int MinimumObservations(int width) => width + 1;

    public override double Cost(int count, int width) =>
        (double)width * width * ((20.0 * width) + 600 + (6.0 * count * width) + (UsualSweeps * ((5.0 * count * width) + 200)));

    public override int WarmStartLength(int count, int width) => width * width;

    // Any combination of the covariances has their axes. Irrational coefficients keep its eigenvalues from being tied by chance.
    public override void Remember(EllipticalBlock block, Span<double> warmStart)
    {
        using Rented<double> matrix = new(warmStart.Length), traces = new(block.Count);
        Traces(block, traces.Span);
        double most = TensorPrimitives.Max<double>(traces.Span);
        warmStart.Clear();
        for (int k = 0; k < block.Count; k++)
        {
            Gather(block, k, matrix.Span);
            TensorPrimitives.MultiplyAdd(matrix.Span, most / traces.Span[k] / (k + Math.PI), warmStart, warmStart);
        }
    }

    protected override void Maximize(Scatters scatters)
    {
        int width = scatters.Width;
        using Grid axes = new(width, width), variances = new(scatters.Count, width), rotated = new(width * width, scatters.Count);
        for (int k = 0; k < scatters.Count; k++)
        {
            Spectrum.Factorize(scatters.Matrices[k], scatters.Floors, axes);
        }

        // Diagonal covariances, as in a new model, may say nothing about the axes, so those of the pooled scatter compete.
        bool isCold = IsDiagonalMatrix(scatters.WarmStart, width);
        Start(scatters, scatters.WarmStart, axes, rotated, variances);
        if (isCold)
        {
            double present = Deviance(variances, scatters.Weights);
            using var pooled = new Grid(1, width * width);
            for (int k = 0; k < scatters.Count; k++)
            {
                PlaneRotations.AddMultiple(pooled.Values, scatters.Matrices[k], scatters.Weights[k]);
            }

            Start(scatters, pooled.Values, axes, rotated, variances);
            if (Deviance(variances, scatters.Weights) > present)
            {
                Start(scatters, scatters.WarmStart, axes, rotated, variances);
            }
        }

        double gain = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && gain > Tolerance; sweep++)
        {
            gain = Sweep(axes, rotated, variances, scatters.Weights);
            FitVariances(scatters, axes, rotated, variances);
        }

        for (int k = 0; k < scatters.Count; k++)
        {
            Spectrum.Compose(axes, variances[k], scatters.Matrices[k]);
        }
    }

    private static bool IsDiagonalMatrix(ReadOnlySpan<double> matrix, int width)
    {
        for (int i = 1; i < width; i++)
        {
            if (matrix.Slice(i * width, i).ContainsAnyExcept(0.0))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Σ weight log |Σ|. The trace term is left out, since it is constant at the best variances.</summary>
    private static double Deviance(Grid variances, ReadOnlySpan<double> weights)
    {
        double total = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            total += weights[k] * VarianceRule.LogProduct(variances, k);
        }

        return total;
    }

    /// <summary>Rotates each pair of axes by the best angle for the given variances, and returns the fall in deviance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Sweep(Grid axes, Grid rotated, Grid variances, ReadOnlySpan<double> weights)
    {
        int width = axes.Rows;
        using var precisions = new Grid(width, weights.Length);
        for (int j = 0; j < width; j++)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                precisions[j, k] = weights[k] / variances[k, j];
            }
        }

        double gain = 0;
        for (int p = 0; p < width; p++)
        {
            Interruption.Check();
            for (int q = p + 1; q < width; q++)
            {
                // A rotation by θ makes the deviance a constant - along cos 2θ - across sin 2θ.
                Span<double> pp = rotated[(p * width) + p], pq = rotated[(p * width) + q], qq = rotated[(q * width) + q];
                Span<double> first = precisions[p], second = precisions[q];
                double along = 0, across = 0;
                for (int k = 0; k < weights.Length; k++)
                {
                    along += (second[k] - first[k]) * 0.5 * (pp[k] - qq[k]);
                    across += (second[k] - first[k]) * pq[k];
                }

                double radius = Math.Sqrt((along * along) + (across * across));
                if (radius is > 1e-20 and < double.PositiveInfinity)
                {
                    double larger = Math.Sqrt(0.5 + (0.5 * Math.Abs(along) / radius)), smaller = across / (2 * radius * larger);
                    (double cos, double sin) = along >= 0 ? (larger, smaller) : (smaller, larger);
                    PlaneRotations.RotateSymmetric(rotated.Values, width, p, q, cos, sin);
                    PlaneRotations.Rotate(axes[p], axes[q], cos, sin);
                    gain += 2 * radius * sin * sin;
                }
            }
        }

        return gain;
    }

    /// <summary>Takes a matrix's eigenvectors as the axes D, and writes each D'SD, interleaved, and the best variances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(Scatters scatters, Span<double> matrix, Grid axes, Grid rotated, Grid variances)
    {
        int width = scatters.Width;
        using Grid scatter = new(width, width), product = new(1, width);
        Spectrum.Factorize(matrix, scatters.Floors, axes);
        Spectrum.Diagonalize(axes, product.Values);
        for (int k = 0; k < scatters.Count; k++)
        {
            for (int i = 0; i < width; i++)
            {
                scatters.Matrices[k].Slice(i * width, width).CopyTo(scatter[i]);
            }

            for (int p = 0; p < width; p++)
            {
                Interruption.Check();
                product.Values.Clear();
                for (int i = 0; i < width; i++)
                {
                    PlaneRotations.AddMultiple(product.Values, scatter[i], axes[p, i]);
                }

                for (int q = 0; q <= p; q++)
                {
                    rotated[(p * width) + q, k] = rotated[(q * width) + p, k] = PlaneRotations.Dot(product.Values, axes[q]);
                }
            }
        }

        FitVariances(scatters, axes, rotated, variances);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitVariances(Scatters scatters, Grid axes, Grid rotated, Grid variances)
    {
        using var floors = new Rented<double>(scatters.Width);
        for (int p = 0; p < scatters.Width; p++)
        {
            double floor = 0;
            for (int j = 0; j < scatters.Width; j++)
            {
                floor += axes[p, j] * axes[p, j] * scatters.Floors[j];
            }

            for (int k = 0; k < scatters.Count; k++)
            {
                variances[k, p] = Math.Max(rotated[p * (scatters.Width + 1), k], floor);
            }

            floors.Span[p] = FlatMargin * floor;
        }

        rule.Apply(variances, scatters with { Floors = floors.Span });
    }
}
