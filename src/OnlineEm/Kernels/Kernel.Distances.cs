using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Every kernel, like the few other methods that run per row, asks for full optimisation up front. Tiered compilation would run a
// first fit on unoptimised loops.
internal sealed unsafe partial class Kernel<TLanes> : Kernel where TLanes : struct, ILanes<TLanes, double>
{
    public override int Lanes => TLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void WhitenedDistances(
        Columns<double> rows, ReadOnlySpan<double> mean, ReadOnlySpan<double> panels, Span<double> distances)
    {
        int width = rows.Width, lanes = TLanes.Count;
        nint stride = rows.Stride;
        Require(mean.Length >= width && panels.Length >= Panels.Length(width) && distances.Length >= rows.Length);
        distances[..rows.Length].Clear();
        fixed (double* cells = rows.Values, centre = mean, matrix = panels, result = distances)
        {
            for (int first = 0; first < rows.Length; first += 3 * lanes)
            {
                for (int output = 0; output < width; output += 4)
                {
                    // Four whitened coordinates of three vectors of rows: with the operands, all 16 registers of AVX2.
                    TLanes a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
                    TLanes c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
                    double* x = cells + first, w = matrix + Panels.IndexOf(output, 0);
                    for (double* m = centre, end = centre + Math.Min(output + 4, width);
                        m < end;
                        m++, x += stride, w += Panels.Height)
                    {
                        TLanes s = TLanes.Broadcast(*m);
                        TLanes x0 = TLanes.Load(x) - s,
                            x1 = TLanes.Load(x + lanes) - s,
                            x2 = TLanes.Load(x + (2 * lanes)) - s;
                        AddProducts(w[0], x0, x1, x2, ref a0, ref a1, ref a2);
                        AddProducts(w[1], x0, x1, x2, ref b0, ref b1, ref b2);
                        AddProducts(w[2], x0, x1, x2, ref c0, ref c1, ref c2);
                        AddProducts(w[3], x0, x1, x2, ref d0, ref d1, ref d2);
                    }

                    AddSquares(a0, b0, c0, d0, result + first);
                    AddSquares(a1, b1, c1, d1, result + first + lanes);
                    AddSquares(a2, b2, c2, d2, result + first + (2 * lanes));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double WhitenedDistance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, ReadOnlySpan<double> panels)
    {
        int width = row.Length;
        Require(mean.Length >= width && panels.Length >= Panels.Length(width));
        TLanes squares = default;
        fixed (double* x = row, centre = mean, matrix = panels)
        {
            for (int output = 0; output < width; output += TLanes.Count)
            {
                // Two sums, so that each multiply-add need not wait for the one before.
                TLanes even = default, odd = default;
                double* w = matrix + Panels.IndexOf(output, 0);
                nint j = 0, inputs = Math.Min(output + TLanes.Count, width);
                for (; j + 1 < inputs; j += 2, w += 2 * Panels.Height)
                {
                    even = TLanes.MultiplyAdd(TLanes.Broadcast(x[j] - centre[j]), TLanes.Load(w), even);
                    odd = TLanes.MultiplyAdd(TLanes.Broadcast(x[j + 1] - centre[j + 1]), TLanes.Load(w + Panels.Height), odd);
                }

                if (j < inputs)
                {
                    even = TLanes.MultiplyAdd(TLanes.Broadcast(x[j] - centre[j]), TLanes.Load(w), even);
                }

                even += odd;
                squares = TLanes.MultiplyAdd(even, even, squares);
            }
        }

        return TLanes.Sum(squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void PackedDistances(ReadOnlySpan<double> row, FactorPack pack, Span<double> distances)
    {
        const int Group = FactorPack.Group;
        int width = row.Length;
        Require(width == pack.Width && distances.Length == pack.Count);
        fixed (double* x = row, packed = pack.Values)
        {
            for (int k = 0; k < distances.Length; k += TLanes.Count)
            {
                double* means = packed + (k / Group * pack.GroupLength) + (k % Group), w = means + (width * Group);
                TLanes squares = default;
                for (int output = 0; output < width; output += 4)
                {
                    TLanes a = default, b = default, c = default, d = default;
                    for (nint j = 0, inputs = Math.Min(output + 4, width); j < inputs; j++, w += 4 * Group)
                    {
                        TLanes deviation = TLanes.Broadcast(x[j]) - TLanes.Load(means + (j * Group));
                        a = TLanes.MultiplyAdd(deviation, TLanes.Load(w), a);
                        b = TLanes.MultiplyAdd(deviation, TLanes.Load(w + Group), b);
                        c = TLanes.MultiplyAdd(deviation, TLanes.Load(w + (2 * Group)), c);
                        d = TLanes.MultiplyAdd(deviation, TLanes.Load(w + (3 * Group)), d);
                    }

                    squares += TLanes.MultiplyAdd(a, a, b * b) + TLanes.MultiplyAdd(c, c, d * d);
                }

                TLanes lanes = squares;
                for (int lane = 0; lane < Math.Min(TLanes.Count, distances.Length - k); lane++)
                {
                    distances[k + lane] = ((double*)Unsafe.AsPointer(ref lanes))[lane];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ScaledDistances(
        Columns<double> rows, ReadOnlySpan<double> mean, ReadOnlySpan<double> scales, Span<double> distances)
    {
        int width = rows.Width, lanes = TLanes.Count;
        nint stride = rows.Stride;
        Require(mean.Length >= width && scales.Length >= width && distances.Length >= rows.Length);
        fixed (double* cells = rows.Values, centre = mean, scale = scales, result = distances)
        {
            for (int first = 0; first < rows.Length; first += 3 * lanes)
            {
                TLanes q0 = default, q1 = default, q2 = default;
                double* x = cells + first;
                for (nint j = 0; j < width; j++, x += stride)
                {
                    TLanes m = TLanes.Broadcast(centre[j]), s = TLanes.Broadcast(scale[j]);
                    TLanes z0 = (TLanes.Load(x) - m) * s;
                    TLanes z1 = (TLanes.Load(x + lanes) - m) * s;
                    TLanes z2 = (TLanes.Load(x + (2 * lanes)) - m) * s;
                    q0 = TLanes.MultiplyAdd(z0, z0, q0);
                    q1 = TLanes.MultiplyAdd(z1, z1, q1);
                    q2 = TLanes.MultiplyAdd(z2, z2, q2);
                }

                TLanes.Store(q0, result + first);
                TLanes.Store(q1, result + first + lanes);
                TLanes.Store(q2, result + first + (2 * lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double ScaledDistance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, ReadOnlySpan<double> scales)
    {
        Require(mean.Length >= row.Length && scales.Length >= row.Length);
        fixed (double* x = row, centre = mean, scale = scales)
        {
            TLanes squares = default;
            nint j = 0;
            for (; j + TLanes.Count <= row.Length; j += TLanes.Count)
            {
                TLanes z = (TLanes.Load(x + j) - TLanes.Load(centre + j)) * TLanes.Load(scale + j);
                squares = TLanes.MultiplyAdd(z, z, squares);
            }

            double total = TLanes.Sum(squares);
            for (; j < row.Length; j++)
            {
                double z = (x[j] - centre[j]) * scale[j];
                total += z * z;
            }

            return total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void KeepNearest(ReadOnlySpan<double> distances, Span<double> nearest, Span<int> labels, int label)
    {
        Require(distances.Length >= nearest.Length && labels.Length >= nearest.Length);
        fixed (double* distance = distances, least = nearest)
        fixed (int* owner = labels)
        {
            // After the first few centres, few points find a nearer one.
            nint i = 0;
            for (; i + TLanes.Count <= nearest.Length; i += TLanes.Count)
            {
                TLanes own = TLanes.Load(distance + i), before = TLanes.Load(least + i);
                TLanes.Store(TLanes.Choose(before, own, own, before), least + i);
                for (ulong nearer = TLanes.Above(before, own); nearer != 0; nearer &= nearer - 1)
                {
                    owner[i + BitOperations.TrailingZeroCount(nearer)] = label;
                }
            }

            for (; i < nearest.Length; i++)
            {
                (owner[i], least[i]) = distance[i] < least[i] ? (label, distance[i]) : (owner[i], least[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double DotWithSmaller(ReadOnlySpan<double> weights, ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Require(Math.Min(first.Length, second.Length) >= weights.Length);
        fixed (double* weight = weights, a = first, b = second)
        {
            (TLanes products, double rest, nint i) = (default, 0, 0);
            for (; i + TLanes.Count <= weights.Length; i += TLanes.Count)
            {
                TLanes x = TLanes.Load(a + i), y = TLanes.Load(b + i);
                products = TLanes.MultiplyAdd(TLanes.Load(weight + i), TLanes.Choose(y, x, x, y), products);
            }

            for (; i < weights.Length; i++)
            {
                rest += weight[i] * (b[i] > a[i] ? a[i] : b[i]);
            }

            return TLanes.Sum(products) + rest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProducts(double factor, TLanes x0, TLanes x1, TLanes x2, ref TLanes y0, ref TLanes y1, ref TLanes y2)
    {
        TLanes f = TLanes.Broadcast(factor);
        y0 = TLanes.MultiplyAdd(f, x0, y0);
        y1 = TLanes.MultiplyAdd(f, x1, y1);
        y2 = TLanes.MultiplyAdd(f, x2, y2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquares(TLanes a, TLanes b, TLanes c, TLanes d, double* total) =>
        TLanes.Store(
            TLanes.MultiplyAdd(a, a, TLanes.MultiplyAdd(b, b, TLanes.Load(total))) + TLanes.MultiplyAdd(c, c, d * d), total);
}
