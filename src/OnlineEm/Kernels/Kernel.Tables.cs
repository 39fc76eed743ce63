using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// One row of a table: its encoding, its categories and its density as noise.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Standardize(Span<double> values, ReadOnlySpan<double> centres, ReadOnlySpan<double> spreads)
    {
        Require(centres.Length >= values.Length && spreads.Length >= values.Length);
        fixed (double* x = values, centre = centres, spread = spreads)
        {
            (TLanes squares, double rest, nint j) = (default, 0, 0);
            for (; j + TLanes.Count <= values.Length; j += TLanes.Count)
            {
                TLanes z = (TLanes.Load(x + j) - TLanes.Load(centre + j)) / TLanes.Load(spread + j);
                TLanes.Store(z, x + j);
                squares = TLanes.MultiplyAdd(z, z, squares);
            }

            for (; j < values.Length; j++)
            {
                x[j] = (x[j] - centre[j]) / spread[j];
                rest += x[j] * x[j];
            }

            return TLanes.Sum(squares) + rest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SumRows(ReadOnlySpan<int> rows, ReadOnlySpan<double> table, Span<double> sums)
    {
        nint length = sums.Length, last = table.Length - length;
        Require(length % MaximumLanes == 0);
        fixed (double* entries = table, result = sums)
        {
            for (nint k = 0; k < length; k += 2 * TLanes.Count)
            {
                // Two vectors at a time. An odd one out is summed twice.
                nint next = Math.Min(k + TLanes.Count, length - TLanes.Count);
                TLanes first = default, second = default;
                foreach (int row in rows)
                {
                    nint at = (nint)(uint)row * length;
                    Require(at <= last);
                    first += TLanes.Load(entries + at + k);
                    second += TLanes.Load(entries + at + next);
                }

                TLanes.Store(first, result + k);
                TLanes.Store(second, result + next);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double CauchyProduct(
        ReadOnlySpan<double> row, ReadOnlySpan<double> centre, ReadOnlySpan<double> scales, ReadOnlySpan<double> gaps)
    {
        Require(centre.Length >= row.Length && scales.Length >= row.Length && gaps.Length >= row.Length);
        fixed (double* x = row, origin = centre, scale = scales, gap = gaps)
        {
            (TLanes products, double product, nint j) = (TLanes.Broadcast(1), 1, 0);
            for (; j + TLanes.Count <= row.Length; j += TLanes.Count)
            {
                TLanes z = (TLanes.Load(x + j) - TLanes.Load(origin + j)) * TLanes.Load(scale + j);
                products *= TLanes.KeepAbove(TLanes.MultiplyAdd(z, z, TLanes.Broadcast(1)), default, TLanes.Load(gap + j));
            }

            for (; j < row.Length; j++)
            {
                double z = (x[j] - origin[j]) * scale[j];
                product *= double.IsNaN(z) ? gap[j] : 1 + (z * z);
            }

            TLanes stored = products;
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                product *= ((double*)Unsafe.AsPointer(ref stored))[lane];
            }

            return product;
        }
    }
}
