using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class TileKernel<TLanes, T> : TileKernel<T>
    where TLanes : struct, ILanes<TLanes, T>
    where T : unmanaged, INumber<T>
{
    // Three loops over the tile, so that no step waits for the one before it on the same rows.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Posteriors(Columns<T> scores, ReadOnlySpan<int> components, Span<T> logDensities)
    {
        nint stride = scores.Stride, lanes = TLanes.Count;
        Kernel.Require(logDensities.Length >= scores.Length && scores.Has(components) && scores.Length % (3 * lanes) == 0);
        T* totals = stackalloc T[scores.Length];
        fixed (T* cells = scores.Values, result = logDensities)
        {
            for (nint i = 0; i < scores.Length; i += 3 * lanes)
            {
                TLanes a = TLanes.Constant(typeof(T) == typeof(float) ? -1e30 : Kernel.LowestLogDensity), b = a, c = a;
                foreach (int k in components)
                {
                    T* s = cells + (k * stride) + i;
                    a = TLanes.KeepAbove(TLanes.Load(s), a, a);
                    b = TLanes.KeepAbove(TLanes.Load(s + lanes), b, b);
                    c = TLanes.KeepAbove(TLanes.Load(s + (2 * lanes)), c, c);
                }

                TLanes.Store(a, result + i);
                TLanes.Store(b, result + i + lanes);
                TLanes.Store(c, result + i + (2 * lanes));
            }

            foreach (int k in components)
            {
                Exponentiate(cells + (k * stride), result, totals, scores.Length);
            }

            for (nint i = 0; i < scores.Length; i += lanes)
            {
                TLanes total = TLanes.Load(totals + i);
                TLanes.Store(TLanes.Load(result + i) + Functions<TLanes, T>.Log(total), result + i);
                TLanes.Store(TLanes.Constant(1) / total, totals + i);
            }

            foreach (int k in components)
            {
                for (T* s = cells + (k * stride), inverse = totals, end = s + scores.Length; s < end; s += lanes,
                    inverse += lanes)
                {
                    TLanes.Store(TLanes.Load(s) * TLanes.Load(inverse), s);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Rank(Columns<T> posteriors, ReadOnlySpan<int> components, Columns<T> ranks)
    {
        Kernel.Require(posteriors.Has(components) && ranks.Width >= 3 && ranks.Length == posteriors.Length);
        fixed (T* cells = posteriors.Values, result = ranks.Values)
        {
            for (nint i = 0; i < posteriors.Length; i += TLanes.Count)
            {
                TLanes highest = TLanes.Constant(-1), next = highest, best = default, second = default;
                foreach (int k in components)
                {
                    TLanes posterior = TLanes.Load(cells + ((nint)k * posteriors.Stride) + i), own = TLanes.Constant(k);
                    second = TLanes.Choose(posterior, highest, best, TLanes.Choose(posterior, next, own, second));
                    next = TLanes.Max(next, TLanes.Choose(posterior, highest, highest, posterior));
                    best = TLanes.Choose(posterior, highest, own, best);
                    highest = TLanes.Max(highest, posterior);
                }

                TLanes.Store(best, result + i);
                TLanes.Store(second, result + ranks.Stride + i);
                TLanes.Store(next, result + (2 * ranks.Stride) + i);
            }
        }
    }

    /// <summary>Replaces each score by exp(score - largest), and adds that to the totals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Exponentiate(T* scores, T* largest, T* totals, nint length)
    {
        // A little below this, posteriors would turn subnormal, and arithmetic on those is slow.
        TLanes least = TLanes.Constant(typeof(T) == typeof(float) ? -60 : -690);
        for (nint i = 0; i < length; i += TLanes.Count)
        {
            TLanes power =
                Functions<TLanes, T>.Exp(TLanes.KeepAbove(TLanes.Load(scores + i) - TLanes.Load(largest + i), least, least));
            TLanes.Store(power, scores + i);
            TLanes.Store(TLanes.Load(totals + i) + power, totals + i);
        }
    }
}
