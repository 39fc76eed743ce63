using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Rows;

namespace OnlineEm.Families.Elliptical;

/// <summary>
/// A shape of Celeux and Govaert (1995), who write a covariance as λ D A D' (volume, axes and shape) and make some of the three
/// equal across components. Its M-step minimises Σ weight (log |Σ| + tr(Σ⁻¹ S)) over them, where S is a component's scatter.
/// </summary>
/// <remarks>Constant columns are left as they are, since they would make every volume zero.</remarks>
internal abstract class DecomposedShape : CovarianceStructure
{
    // A singular scatter is raised to this share of the variance floor, so that the result still counts as collapsed.
    private const double FloorShare = 1e-3;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Constrain(EllipticalBlock block, ReadOnlySpan<double> weights)
    {
        int width = block.VaryingColumns;
        if (width == 0)
        {
            return;
        }

        using var matrices = new Grid(block.Count, IsDiagonal ? width : width * width);
        using var work = new Rented<double>(block.Count + width);
        Span<double> shares = work.Span[..block.Count], floors = work.Span[block.Count..];
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum(weights), shares);
        for (int j = 0; j < width; j++)
        {
            double grain = block.Scales.Grains[block.Varying[j]];
            floors[j] = FloorShare * Math.Min(
                block.Floor(block.Varying[j]),
                Math.Max(ColumnScales.DefaultVarianceFloor * grain * grain, ColumnScales.LeastVariance));
        }

        for (int k = 0; k < block.Count; k++)
        {
            Gather(block, k, matrices[k]);
            for (int j = 0; j < width && IsDiagonal; j++)
            {
                matrices[k, j] = Math.Max(matrices[k, j], floors[j]);
            }
        }

        Maximize(new Scatters { Matrices = matrices, Weights = shares, Floors = floors, WarmStart = block.WarmStart });
        for (int k = 0; k < block.Count; k++)
        {
            Copy(block, k, matrices[k], toBlock: true);
        }
    }

    /// <summary>The free parameters of a set of orthogonal axes.</summary>
    protected static int Angles(int width) => width * (width - 1) / 2;

    /// <summary>Copies the varying columns of a component's covariance.</summary>
    protected static void Gather(EllipticalBlock block, int component, Span<double> matrix) =>
        Copy(block, component, matrix, toBlock: false);

    /// <summary>Each covariance's trace over the varying columns. With equal shapes, volumes are in that ratio.</summary>
    protected static void Traces(EllipticalBlock block, Span<double> traces)
    {
        for (int k = 0; k < block.Count; k++)
        {
            traces[k] = 0;
            foreach (int j in block.Varying)
            {
                traces[k] += Math.Max(block.Covariance(k)[block.DiagonalIndex(j)], FloorShare * FloorShare * block.Floor(j));
            }
        }
    }

    /// <summary>Replaces the scatters by the covariances. Diagonal scatters are positive; full ones may be singular.</summary>
    protected abstract void Maximize(Scatters scatters);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(EllipticalBlock block, int component, Span<double> matrix, bool toBlock)
    {
        ReadOnlySpan<int> columns = block.Varying;
        Span<double> covariance = block.Covariance(component);
        for (int i = 0, at = 0; i < (block.IsDiagonal ? 1 : columns.Length); i++)
        {
            Span<double> row = covariance[(block.IsDiagonal ? 0 : columns[i] * block.Width)..];
            foreach (int j in columns)
            {
                row[j] = matrix[at] = toBlock ? matrix[at] : row[j];
                at++;
            }
        }
    }
}
