using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Log-densities that are linear in a row's statistics.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Project(
        Columns<double> rows, ReadOnlySpan<double> centre, ReadOnlySpan<double> coefficients, Span<double> products)
    {
        int width = coefficients.Length, lanes = TLanes.Count;
        nint stride = rows.Stride;
        Require(rows.Width >= width && centre.Length >= width && products.Length >= rows.Length);
        fixed (double* cells = rows.Values, origin = centre, coefficient = coefficients, result = products)
        {
            for (int first = 0; first < rows.Length; first += 3 * lanes)
            {
                TLanes p0 = default, p1 = default, p2 = default;
                double* x = cells + first;
                for (nint j = 0; j < width; j++, x += stride)
                {
                    TLanes m = TLanes.Broadcast(origin[j]);
                    TLanes x0 = TLanes.Load(x) - m,
                        x1 = TLanes.Load(x + lanes) - m,
                        x2 = TLanes.Load(x + (2 * lanes)) - m;
                    AddProducts(coefficient[j], x0, x1, x2, ref p0, ref p1, ref p2);
                }

                TLanes.Store(p0, result + first);
                TLanes.Store(p1, result + first + lanes);
                TLanes.Store(p2, result + first + (2 * lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SparseProject(
        ReadOnlySpan<double> values, ReadOnlySpan<int> indices, ReadOnlySpan<double> table, Span<double> products)
    {
        nint length = products.Length;
        Require(length % TLanes.Count == 0 && (indices.IsEmpty || indices.Length == values.Length));
        uint rows = (uint)(table.Length / length);
        fixed (double* coefficients = table, result = products)
        {
            for (nint k = 0; k < length; k += TLanes.Count)
            {
                // The sums trade places after each term, so that no multiply-add waits for the one before.
                TLanes sum = default, other = default;
                for (int i = 0; i < values.Length; i++)
                {
                    uint row = (uint)(indices.IsEmpty ? i : indices[i]);
                    Require(row < rows);
                    (sum, other) = (
                        other,
                        TLanes.MultiplyAdd(TLanes.Broadcast(values[i]), TLanes.Load(coefficients + (row * length) + k), sum));
                }

                TLanes.Store(sum + other, result + k);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Log(Span<double> values)
    {
        fixed (double* start = values)
        {
            nint i = 0;
            for (; i + TLanes.Count <= values.Length; i += TLanes.Count)
            {
                TLanes.Store(Functions<TLanes, double>.Log(TLanes.Load(start + i)), start + i);
            }

            for (; i < values.Length; i++)
            {
                start[i] = Math.Log(start[i]);
            }
        }
    }
}
