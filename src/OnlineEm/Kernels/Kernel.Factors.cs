using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Low-rank covariances on complete rows.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ProjectOnto(
        Columns<double> rows, ReadOnlySpan<double> centre, ReadOnlySpan<double> directions, Columns<double> products)
    {
        int width = rows.Width, count = products.Width;
        Require(centre.Length >= width && directions.Length >= count * width && products.Length == rows.Length);
        fixed (double* cells = rows.Values, origin = centre, all = directions, results = products.Values)
        {
            for (int first = 0; first < rows.Length; first += 3 * TLanes.Count)
            {
                for (int f = 0; f < count; f += 4)
                {
                    double* x = cells + first, own = all + (f * width), result = results + (f * products.Stride) + first;
                    ProjectStrip(count - f, x, rows.Stride, origin, own, width, result, products.Stride);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void WoodburyDensities(
        ReadOnlySpan<double> distances, Columns<double> projections, double peak, Span<double> logDensities)
    {
        Require(Math.Min(distances.Length, logDensities.Length) >= projections.Length);
        fixed (double* totals = distances, cells = projections.Values, result = logDensities)
        {
            for (nint i = 0; i < projections.Length; i += TLanes.Count)
            {
                TLanes total = TLanes.Load(totals + i), explained = default;
                for (nint f = 0; f < projections.Width; f++)
                {
                    TLanes part = TLanes.Load(cells + (f * projections.Stride) + i);
                    explained = TLanes.MultiplyAdd(part, part, explained);
                }

                TLanes distance = NaNUnlessAbove(total - explained, total * TLanes.Broadcast(LeastShareLeft));
                TLanes.Store(TLanes.MultiplyAdd(distance, TLanes.Broadcast(-0.5), TLanes.Broadcast(peak)), result + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void MultiplyByTranspose(ReadOnlySpan<double> lower, Columns<double> vectors)
    {
        nint count = vectors.Width, padded = Padded(vectors.Width), stride = vectors.Stride, lanes = TLanes.Count;
        Require(lower.Length >= count * padded);
        fixed (double* matrix = lower, cells = vectors.Values)
        {
            for (double* first = cells; first < cells + vectors.Length; first += 3 * lanes)
            {
                for (nint f = 0; f < count; f++)
                {
                    TLanes y0 = default, y1 = default, y2 = default;
                    for (nint g = f; g < count; g++)
                    {
                        double* x = first + (g * stride);
                        AddProducts(
                            matrix[(g * padded) + f], TLanes.Load(x), TLanes.Load(x + lanes), TLanes.Load(x + (2 * lanes)),
                            ref y0, ref y1, ref y2);
                    }

                    StoreStrip(y0, y1, y2, first + (f * stride));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CrossScatter(
        ClaimedRows rows, ReadOnlySpan<double> centre, Columns<double> factors, Span<double> sums, Span<double> scratch)
    {
        int width = centre.Length, count = rows.Count, number = factors.Width;
        nint padded = Padded(width), paddedNumber = Padded(number), stride = factors.Stride;
        Require(sums.Length >= (number * padded) + ((number + 1) * paddedNumber) && scratch.Length >= 2 * count * paddedNumber);
        fixed (double* values = rows.Values, masses = rows.Masses, all = factors.Values, total = sums, plain = scratch)
        fixed (int* offsets = rows.Offsets)
        fixed (byte* listed = rows.Rows)
        {
            // The scratch gets each claimed row's factors, and then the same times its mass.
            double* weighted = plain + (count * paddedNumber), products = total + (number * padded);
            int* starts = stackalloc int[count], ownStarts = stackalloc int[count];
            scratch[..(2 * count * (int)paddedNumber)].Clear();
            for (nint i = 0; i < count; i++)
            {
                nint row = listed[i], at = i * paddedNumber;
                starts[i] = offsets[row];
                ownStarts[i] = (int)at;
                for (nint f = 0; f < number; f++)
                {
                    plain[at + f] = all[(f * stride) + row];
                    weighted[at + f] = masses[row] * plain[at + f];
                }
            }

            for (int j = 0; j < width; j += TLanes.Count)
            {
                AddCrossProducts(values + j, starts, LoadUpTo(centre[j..]), weighted, count, number, total + j, padded);
            }

            for (nint f = 0; f < number; f += TLanes.Count)
            {
                AddCrossProducts(plain + f, ownStarts, default, weighted, count, number, products + f, paddedNumber);
                TLanes sum = TLanes.Load(products + (number * paddedNumber) + f);
                for (nint i = 0; i < count; i++)
                {
                    sum += TLanes.Load(weighted + (i * paddedNumber) + f);
                }

                TLanes.Store(sum, products + (number * paddedNumber) + f);
            }
        }
    }

    /// <summary>Adds one vector of Σ weight[f] (x - origin) for each f. The weights are [count, padded number].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddCrossProducts(
        double* cells, int* starts, TLanes origin, double* weights, int count, int number, double* total, nint stride)
    {
        nint step = Padded(number);
        for (nint f = 0; f < number; f += 4, total += 4 * stride)
        {
            TLanes a = default, b = default, c = default, d = default;
            double* w = weights + f;
            for (nint i = 0; i < count; i++, w += step)
            {
                TLanes x = TLanes.Load(cells + starts[i]) - origin;
                a = TLanes.MultiplyAdd(x, TLanes.Broadcast(w[0]), a);
                b = TLanes.MultiplyAdd(x, TLanes.Broadcast(w[1]), b);
                c = TLanes.MultiplyAdd(x, TLanes.Broadcast(w[2]), c);
                d = TLanes.MultiplyAdd(x, TLanes.Broadcast(w[3]), d);
            }

            AddIf(true, a, total);
            AddIf(f + 1 < number, b, total + stride);
            AddIf(f + 2 < number, c, total + (2 * stride));
            AddIf(f + 3 < number, d, total + (3 * stride));
        }
    }

    /// <summary>Projects three vectors of rows onto the first four of some directions, or as many as there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ProjectStrip(
        int count, double* x, nint stride, double* origin, double* directions, nint width, double* result, nint resultStride)
    {
        TLanes a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        TLanes c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
        for (nint j = 0; j < width; j++, x += stride)
        {
            TLanes m = TLanes.Broadcast(origin[j]);
            TLanes x0 = TLanes.Load(x) - m, x1 = TLanes.Load(x + TLanes.Count) - m, x2 = TLanes.Load(x + (2 * TLanes.Count)) - m;
            AddProducts(directions[j], x0, x1, x2, ref a0, ref a1, ref a2);
            if (count > 1)
            {
                AddProducts(directions[width + j], x0, x1, x2, ref b0, ref b1, ref b2);
            }

            if (count > 2)
            {
                AddProducts(directions[(2 * width) + j], x0, x1, x2, ref c0, ref c1, ref c2);
            }

            if (count > 3)
            {
                AddProducts(directions[(3 * width) + j], x0, x1, x2, ref d0, ref d1, ref d2);
            }
        }

        // Last to first: the sums that are not wanted land on a wanted row, which then overwrites them.
        StoreStrip(d0, d1, d2, result + (Math.Min(3, count - 1) * resultStride));
        StoreStrip(c0, c1, c2, result + (Math.Min(2, count - 1) * resultStride));
        StoreStrip(b0, b1, b2, result + (Math.Min(1, count - 1) * resultStride));
        StoreStrip(a0, a1, a2, result);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreStrip(TLanes first, TLanes second, TLanes third, double* destination)
    {
        TLanes.Store(first, destination);
        TLanes.Store(second, destination + TLanes.Count);
        TLanes.Store(third, destination + (2 * TLanes.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddIf(bool condition, TLanes value, double* total)
    {
        if (condition)
        {
            TLanes.Store(TLanes.Load(total) + value, total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes NaNUnlessAbove(TLanes value, TLanes bound) =>
        TLanes.KeepAbove(value, bound, TLanes.Broadcast(double.NaN));
}
