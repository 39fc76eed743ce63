using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class SingleKernel<TLanes, TDoubles, TConversions> : SingleKernel
    where TLanes : struct, ILanes<TLanes, float>
    where TDoubles : struct, ILanes<TDoubles, double>
    where TConversions : struct, IConversions<TDoubles, TLanes>
{
    private const int LineBytes = 64;

    // Where the upper half of a widened vector goes. For scalars it is 0, so the lower half must be stored last.
    private static int Upper
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TLanes.Count - TDoubles.Count;
    }

    // The rows are the outer loop, so that three vectors of each column stay in the first-level cache for all the components.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Score(
        Columns<float> rows, SingleTable table, ReadOnlySpan<float> peaks, ReadOnlySpan<int> components, Columns<float> scores,
        ReadOnlySpan<double> next = default)
    {
        Kernel.Require(rows.Width == table.Width && rows.Length == scores.Length && rows.Length % Strip == 0
            && scores.Has(components) && table.Values.Length >= scores.Width * table.Stride);
        fixed (float* cells = rows.Values, matrices = table.Values, result = scores.Values)
        fixed (double* later = next)
        {
            // The steps spread the prefetches evenly over the inner loops. With nothing to fetch, they stay on the table.
            nint turns = Math.Max(1, (nint)rows.Length / (3 * TLanes.Count) * components.Length * table.Turns);
            nint step = ((sizeof(double) * (nint)next.Length) + turns - 1) / turns;
            step = step <= LineBytes ? step : 0;
            byte* ahead = step == 0 ? (byte*)matrices : (byte*)later;
            for (nint first = 0; first < rows.Length; first += 3 * TLanes.Count)
            {
                foreach (int k in components)
                {
                    float* own = matrices + ((nint)k * table.Stride) + rows.Width, column = result + ((nint)k * scores.Stride);
                    if (table.IsDiagonal)
                    {
                        ScoreDiagonal(cells + first, rows.Stride, rows.Width, own, peaks[k], column + first, ahead, step);
                    }
                    else
                    {
                        ScoreFull(cells + first, rows.Stride, rows.Width, own, peaks[k], column + first, ahead, step);
                    }

                    ahead += step * table.Turns;
                }
            }

            return step > 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Narrow(ReadOnlySpan<double> values, double origin, Span<float> rounded)
    {
        Kernel.Require(values.Length % Strip == 0 && rounded.Length >= values.Length);
        double* origins = stackalloc double[Kernel.Slack];
        TDoubles.Store(TDoubles.Broadcast(origin), origins);
        TDoubles.Store(TDoubles.Broadcast(origin), origins + TDoubles.Count);
        fixed (double* source = values)
        fixed (float* target = rounded)
        {
            for (nint i = 0; i < values.Length; i += TLanes.Count)
            {
                TLanes.Store(TConversions.Narrow(source + i, origins), target + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Widen(ReadOnlySpan<float> values, double origin, Span<double> widened)
    {
        Kernel.Require(values.Length % Strip == 0 && widened.Length >= values.Length);
        fixed (float* source = values)
        fixed (double* target = widened)
        {
            for (nint i = 0; i < values.Length; i += TLanes.Count)
            {
                (TDoubles lower, TDoubles upper) = TConversions.Widen(TLanes.Load(source + i));
                TDoubles.Store(upper + TDoubles.Broadcast(origin), target + i + Upper);
                TDoubles.Store(lower + TDoubles.Broadcast(origin), target + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ScoreFull(
        float* cells, nint stride, nint width, float* w, float peak, float* scores, byte* ahead, nint step)
    {
        nint lanes = TLanes.Count;
        TLanes q0 = default, q1 = default, q2 = default;
        for (nint end = ((width - 1) & 3) + 1; end <= width; end += 4)
        {
            // Four whitened coordinates of three vectors of rows: with the operands, all 16 registers of AVX2.
            TLanes a0 = TLanes.Broadcast(w[0]), a1 = a0, a2 = a0, b0 = TLanes.Broadcast(w[1]), b1 = b0, b2 = b0;
            TLanes c0 = TLanes.Broadcast(w[2]), c1 = c0, c2 = c0, d0 = TLanes.Broadcast(w[3]), d1 = d0, d2 = d0;
            float* x = cells, corner = cells + ((end < 4 ? end : end - 3) * stride);
            for (w += 4; x < corner; x += stride, w += 4, ahead += step)
            {
                Prefetch(ahead);
                TLanes x0 = TLanes.Load(x), x1 = TLanes.Load(x + lanes), x2 = TLanes.Load(x + (2 * lanes));
                AddProducts(w[0], x0, x1, x2, ref a0, ref a1, ref a2);
                AddProducts(w[1], x0, x1, x2, ref b0, ref b1, ref b2);
                AddProducts(w[2], x0, x1, x2, ref c0, ref c1, ref c2);
                AddProducts(w[3], x0, x1, x2, ref d0, ref d1, ref d2);
            }

            // The last three columns, without the zeros above the diagonal.
            if (end >= 4)
            {
                TLanes x0 = TLanes.Load(x), x1 = TLanes.Load(x + lanes), x2 = TLanes.Load(x + (2 * lanes));
                AddProducts(w[1], x0, x1, x2, ref b0, ref b1, ref b2);
                AddProducts(w[2], x0, x1, x2, ref c0, ref c1, ref c2);
                AddProducts(w[3], x0, x1, x2, ref d0, ref d1, ref d2);
                x += stride;
                (x0, x1, x2) = (TLanes.Load(x), TLanes.Load(x + lanes), TLanes.Load(x + (2 * lanes)));
                AddProducts(w[6], x0, x1, x2, ref c0, ref c1, ref c2);
                AddProducts(w[7], x0, x1, x2, ref d0, ref d1, ref d2);
                x += stride;
                AddProducts(w[11], TLanes.Load(x), TLanes.Load(x + lanes), TLanes.Load(x + (2 * lanes)), ref d0, ref d1, ref d2);
                w += 12;
            }

            q0 = TLanes.MultiplyAdd(
                d0, d0, TLanes.MultiplyAdd(c0, c0, TLanes.MultiplyAdd(b0, b0, TLanes.MultiplyAdd(a0, a0, q0))));
            q1 = TLanes.MultiplyAdd(
                d1, d1, TLanes.MultiplyAdd(c1, c1, TLanes.MultiplyAdd(b1, b1, TLanes.MultiplyAdd(a1, a1, q1))));
            q2 = TLanes.MultiplyAdd(
                d2, d2, TLanes.MultiplyAdd(c2, c2, TLanes.MultiplyAdd(b2, b2, TLanes.MultiplyAdd(a2, a2, q2))));
        }

        Finish(peak, q0, q1, q2, scores);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ScoreDiagonal(
        float* x, nint stride, nint width, float* w, float peak, float* scores, byte* ahead, nint step)
    {
        nint lanes = TLanes.Count;
        TLanes q0 = default, q1 = default, q2 = default;
        for (float* end = w + (2 * width); w < end; w += 2, x += stride, ahead += step)
        {
            Prefetch(ahead);
            TLanes scale = TLanes.Broadcast(w[0]), offset = TLanes.Broadcast(w[1]);
            TLanes z0 = TLanes.MultiplyAdd(TLanes.Load(x), scale, offset);
            TLanes z1 = TLanes.MultiplyAdd(TLanes.Load(x + lanes), scale, offset);
            TLanes z2 = TLanes.MultiplyAdd(TLanes.Load(x + (2 * lanes)), scale, offset);
            (q0, q1, q2) = (TLanes.MultiplyAdd(z0, z0, q0), TLanes.MultiplyAdd(z1, z1, q1), TLanes.MultiplyAdd(z2, z2, q2));
        }

        Finish(peak, q0, q1, q2, scores);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(byte* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish(float peak, TLanes q0, TLanes q1, TLanes q2, float* scores)
    {
        TLanes highest = TLanes.Broadcast(peak);
        TLanes.Store(highest - q0, scores);
        TLanes.Store(highest - q1, scores + TLanes.Count);
        TLanes.Store(highest - q2, scores + (2 * TLanes.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProducts(float factor, TLanes x0, TLanes x1, TLanes x2, ref TLanes y0, ref TLanes y1, ref TLanes y2)
    {
        TLanes f = TLanes.Broadcast(factor);
        y0 = TLanes.MultiplyAdd(f, x0, y0);
        y1 = TLanes.MultiplyAdd(f, x1, y1);
        y2 = TLanes.MultiplyAdd(f, x2, y2);
    }
}
