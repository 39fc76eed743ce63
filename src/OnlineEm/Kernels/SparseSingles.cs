using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OnlineEm.Kernels;

/// <summary>A sparse row against a table of [columns, padded clusters], in single precision, for a start.</summary>
internal static class SparseSingles
{
    private const float NegligibleLogShare = -12;
    private const float SlightChange = 0.002f;
    private const float Ln2 = 0.6931472f;

    public static int Padded(int clusters) => Kernel.RoundUp(clusters, Vector<float>.Count);

    /// <summary>Zeros that begin on a cache line, so that no vector straddles two.</summary>
    public static Span<float> Allocate(int length) =>
        MemoryMarshal.Cast<double, float>(new AlignedBuffer().Take((length + 1) / 2))[..length];

    /// <summary>Adds factor x Σ value x log(count - own share x value + pseudo-count) over a row to each score.</summary>
    /// <remarks>Leading cells of equal value share one logarithm among four, so counts must be under 1e9.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddLogs(
        ReadOnlySpan<(int Column, float Value)> row, ReadOnlySpan<float> own, ReadOnlySpan<float> counts, float pseudoCount,
        float factor, Span<float> scores)
    {
        Span<Vector<float>> results = MemoryMarshal.Cast<float, Vector<float>>(scores);
        bool canMultiply = pseudoCount is > 1e-9f and < 1e9f;
        for (int k = 0, stride = results.Length; k < stride; k++)
        {
            ReadOnlySpan<Vector<float>> table = MemoryMarshal.Cast<float, Vector<float>>(counts)[k..];
            Vector<float> lessOwn = -MemoryMarshal.Cast<float, Vector<float>>(own)[k], least = new(pseudoCount), sum = default;
            ReadOnlySpan<(int Column, float Value)> rest = row;
            for (; canMultiply && rest is [var a, var b, var c, var d, ..]; rest = rest[4..])
            {
                if (a.Value != b.Value || a.Value != c.Value || a.Value != d.Value)
                {
                    break;
                }

                Vector<float> value = new(a.Value), added = Vector.MultiplyAddEstimate(value, lessOwn, least);
                sum += value * Log2(
                    Smoothed(table[a.Column * stride], added, least) * Smoothed(table[b.Column * stride], added, least)
                    * (Smoothed(table[c.Column * stride], added, least) * Smoothed(table[d.Column * stride], added, least)));
            }

            foreach ((int column, float cell) in rest)
            {
                Vector<float> value = new(cell), added = Vector.MultiplyAddEstimate(value, lessOwn, least);
                sum += value * Log2(Smoothed(table[column * stride], added, least));
            }

            results[k] += sum * (factor * Ln2);
        }
    }

    /// <summary>Sets the shares to weight x posterior, and replaces each posterior by the change in its share.</summary>
    /// <remarks>A slight change is not made, so that <see cref="Scatter"/> can pass over a row that has settled.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Replace(Span<float> shares, float weight, Span<float> posteriors)
    {
        Span<Vector<float>> olds = MemoryMarshal.Cast<float, Vector<float>>(shares);
        Span<Vector<float>> news = MemoryMarshal.Cast<float, Vector<float>>(posteriors);
        for (int k = 0; k < olds.Length; k++)
        {
            Vector<float> change = (news[k] * weight) - olds[k];
            news[k] = Vector.GreaterThanAny(Vector.Abs(change), new(SlightChange * weight)) ? change : default;
            olds[k] += news[k];
        }
    }

    /// <summary>Replaces scores by the softmax of slope x score + noise. A share that is negligible becomes 0.</summary>
    /// <returns>Roughly the largest share.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Temper(Span<float> scores, float slope, ReadOnlySpan<float> noise)
    {
        Span<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(scores);
        float highest = float.MinValue;
        foreach (float score in scores)
        {
            highest = float.MaxNative(highest, score);
        }

        Vector<float> total = default, least = new(NegligibleLogShare);
        for (int k = 0; k < all.Length; k++)
        {
            Vector<float> log = (all[k] - new Vector<float>(highest)) * slope;
            log += new Vector<float>(noise[(k * Vector<float>.Count)..]);
            all[k] = Vector.ConditionalSelect(Vector.GreaterThan(log, least), Vector.Exp(Vector.MaxNative(log, least)), default);
            total += all[k];
        }

        float scale = 1 / Vector.Sum(total);
        foreach (ref Vector<float> share in all)
        {
            share *= scale;
        }

        return scale;
    }

    /// <summary>Adds the row to each cluster's sums, times its mass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scatter(ReadOnlySpan<(int Column, float Value)> row, ReadOnlySpan<float> masses, Span<float> sums)
    {
        ReadOnlySpan<Vector<float>> shares = MemoryMarshal.Cast<float, Vector<float>>(masses);
        for (int k = 0, stride = shares.Length; k < stride; k++)
        {
            Span<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(sums)[k..];
            Vector<float> mass = shares[k];
            ReadOnlySpan<(int Column, float Value)> rest = mass == Vector<float>.Zero ? [] : row;
            for (; rest.Length >= 6; rest = rest[6..])
            {
                // The addresses come first, so that no load waits for the address of an earlier store.
                ref Vector<float> a = ref own[rest[0].Column * stride], b = ref own[rest[1].Column * stride];
                ref Vector<float> c = ref own[rest[2].Column * stride], d = ref own[rest[3].Column * stride];
                ref Vector<float> e = ref own[rest[4].Column * stride], f = ref own[rest[5].Column * stride];
                a = Vector.MultiplyAddEstimate(new(rest[0].Value), mass, a);
                b = Vector.MultiplyAddEstimate(new(rest[1].Value), mass, b);
                c = Vector.MultiplyAddEstimate(new(rest[2].Value), mass, c);
                d = Vector.MultiplyAddEstimate(new(rest[3].Value), mass, d);
                e = Vector.MultiplyAddEstimate(new(rest[4].Value), mass, e);
                f = Vector.MultiplyAddEstimate(new(rest[5].Value), mass, f);
            }

            foreach ((int column, float value) in rest)
            {
                ref Vector<float> sum = ref own[column * stride];
                sum = Vector.MultiplyAddEstimate(new(value), mass, sum);
            }
        }
    }

    // Rounding can leave the other rows' count just below 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Smoothed(Vector<float> count, Vector<float> added, Vector<float> least) =>
        Vector.MaxNative(count + added, least);

    // The exponent, plus a minimax polynomial in the mantissa that is exact at 1 and 2 and within 3e-6 between them.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Log2(Vector<float> x)
    {
        const int One = 0x3F800000, MantissaBits = 23;
        Vector<int> bits = Vector.AsVectorInt32(x) - new Vector<int>(One);
        Vector<int> mantissa = (bits & new Vector<int>((1 << MantissaBits) - 1)) | new Vector<int>(One);
        Vector<float> t = Vector.AsVectorSingle(mantissa) - Vector<float>.One;
        Vector<float> slope = Vector.MultiplyAddEstimate(t, new(-0.02584142f), new(0.12179782f));
        slope = Vector.MultiplyAddEstimate(slope, t, new(-0.27790524f));
        slope = Vector.MultiplyAddEstimate(slope, t, new(0.45754915f));
        slope = Vector.MultiplyAddEstimate(slope, t, new(-0.71814525f));
        slope = Vector.MultiplyAddEstimate(slope, t, new(1.44254494f));
        return Vector.MultiplyAddEstimate(slope, t, Vector.ConvertToSingle(bits >> MantissaBits));
    }
}
