using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Writes a component's coefficients for as many columns, from the first, as there is room for.</summary>
internal delegate void CoefficientSource(int component, int firstColumn, Span<double> coefficients);

/// <summary>[columns, padded components], so that one cell's coefficients for all the components are side by side.</summary>
/// <remarks>
/// It is filled when first read, and a run of columns at a time: one component at a time would sweep it once for each, and a
/// search makes many models that never score a row. Any number of threads may read it.
/// </remarks>
internal sealed class CoefficientTable(int width, int count, CoefficientSource source)
{
    private const int RunColumns = 256;

    private readonly Kernel _kernel = Kernel.Holding(count);
    private readonly AlignedBuffer _buffer = new();
    private readonly Lock _filling = new();
    private volatile bool _isCurrent;
    private double _sum;

    /// <summary>The number of components, rounded up to whole vectors.</summary>
    public int Padded { get; } = Kernel.RoundUp(count, Kernel.Holding(count).Lanes);

    private Span<double> Cells => _buffer.Take(width * Padded);

    /// <summary>Writes a row times the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Project(Row row, Span<double> products)
    {
        EnsureFilled();
        _kernel.SparseProject(row.Values, row.IsDense ? [] : row.Indices, Cells, products);
    }

    public void Prefetch(Row row) => Kernel.Prefetch(_isCurrent ? Cells : [], Padded, row.Indices);

    /// <summary>The sum of all the coefficients.</summary>
    public double Sum()
    {
        EnsureFilled();
        return _sum;
    }

    /// <summary>Notes that the parameters have changed.</summary>
    public void Invalidate() => _isCurrent = false;

    private void EnsureFilled()
    {
        if (!_isCurrent)
        {
            lock (_filling)
            {
                _sum = _isCurrent ? _sum : Fill();
                _isCurrent = true;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Fill()
    {
        (int padded, double sum) = (Padded, 0);
        using var work = new Rented<double>(RunColumns);
        for (int first = 0; first < width; first += RunColumns)
        {
            Interruption.Check();
            Span<double> run = work.Span[..Math.Min(RunColumns, width - first)];
            for (int k = 0; k < count; k++)
            {
                source(k, first, run);
                sum += TensorPrimitives.Sum<double>(run);
                Span<double> cells = Cells[((first * padded) + k)..];
                for (int j = 0; j < run.Length; j++)
                {
                    cells[j * padded] = run[j];
                }
            }
        }

        return sum;
    }
}
