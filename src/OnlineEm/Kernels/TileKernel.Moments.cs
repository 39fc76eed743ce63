using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class TileKernel<TLanes, T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double NarrowScatter(
        Columns<T> rows, ReadOnlySpan<T> posteriors, ReadOnlySpan<T> rowWeights, double threshold, ReadOnlySpan<T> centre,
        Span<double> sums)
    {
        const int Row = Kernel.MaximumLanes;
        int width = rows.Width;
        Kernel.Require(width <= Kernel.MostNarrowColumns && centre.Length == width && sums.Length >= 5 * Row
            && Math.Min(posteriors.Length, rowWeights.Length) >= rows.Length);

        // A column that is not there repeats the last one, and its sums land in the padding.
        nint second = Math.Min(1, width - 1), third = Math.Min(2, width - 1), fourth = width - 1, stride = rows.Stride;
        TLanes bound = TLanes.Constant(threshold), mass = default, a = default, b = default, c = default, d = default;
        TLanes aa = default, ba = default, bb = default, ca = default, cb = default, cc = default,
            da = default, db = default, dc = default, dd = default;
        fixed (T* cells = rows.Values, posterior = posteriors, weight = rowWeights, origin = centre)
        fixed (double* total = sums)
        {
            for (nint i = 0; i < rows.Length; i += TLanes.Count)
            {
                TLanes share = TLanes.KeepAbove(TLanes.Load(posterior + i), bound, default) * TLanes.Load(weight + i);
                TLanes x = TLanes.Load(cells + i) - TLanes.Broadcast(origin[0]),
                    y = TLanes.Load(cells + (second * stride) + i) - TLanes.Broadcast(origin[second]);
                TLanes sx = share * x, sy = share * y;
                (mass, a, b) = (mass + share, a + sx, b + sy);
                (aa, ba, bb) = (TLanes.MultiplyAdd(sx, x, aa), TLanes.MultiplyAdd(sy, x, ba), TLanes.MultiplyAdd(sy, y, bb));
                if (width > 2)
                {
                    TLanes z = TLanes.Load(cells + (third * stride) + i) - TLanes.Broadcast(origin[third]), sz = share * z;
                    TLanes w = TLanes.Load(cells + (fourth * stride) + i) - TLanes.Broadcast(origin[fourth]), sw = share * w;
                    (c, d) = (c + sz, d + sw);
                    (ca, cb, cc) = (TLanes.MultiplyAdd(sz, x, ca), TLanes.MultiplyAdd(sz, y, cb), TLanes.MultiplyAdd(sz, z, cc));
                    (da, db) = (TLanes.MultiplyAdd(sw, x, da), TLanes.MultiplyAdd(sw, y, db));
                    (dc, dd) = (TLanes.MultiplyAdd(sw, z, dc), TLanes.MultiplyAdd(sw, w, dd));
                }
            }

            AddSums(total, a, b);
            total[Row] += double.CreateTruncating(TLanes.Sum(aa));
            AddSums(total + (2 * Row), ba, bb);
            if (width > 2)
            {
                AddSums(total + 2, c, d);
                AddSums(total + (3 * Row), ca, cb);
                total[(3 * Row) + 2] += double.CreateTruncating(TLanes.Sum(cc));
                AddSums(total + (4 * Row), da, db);
                AddSums(total + (4 * Row) + 2, dc, dd);
            }
        }

        return double.CreateTruncating(TLanes.Sum(mass));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSums(double* totals, TLanes first, TLanes second)
    {
        totals[0] += double.CreateTruncating(TLanes.Sum(first));
        totals[1] += double.CreateTruncating(TLanes.Sum(second));
    }
}
