using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OnlineEm.Kernels;

/// <summary>Givens rotations of short vectors, whose lengths are <see cref="Padded"/>.</summary>
/// <remarks>They are inlined and use the portable vector type, since a call would cost as much as the arithmetic.</remarks>
internal static class PlaneRotations
{
    public static int Padded(int length) => Kernel.RoundUp(length, Vector<double>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(Span<double> first, Span<double> second)
    {
        Span<Vector<double>> x = Vectors(first), y = Vectors(second);
        Vector<double> total = Vector<double>.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            total += x[i] * y[i];
        }

        return Vector.Sum(total);
    }

    /// <summary>Replaces (x, y) by (x cos + y sin, y cos - x sin).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(Span<double> first, Span<double> second, double cos, double sin)
    {
        Span<Vector<double>> x = Vectors(first), y = Vectors(second);
        for (int i = 0; i < x.Length; i++)
        {
            (x[i], y[i]) = ((x[i] * cos) + (y[i] * sin), (y[i] * cos) - (x[i] * sin));
        }
    }

    /// <summary>Rotates the axes p and q of symmetric matrices that are interleaved as [size, size, padded count].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RotateSymmetric(Span<double> matrices, int size, int p, int q, double cos, double sin)
    {
        Span<Vector<double>> all = Vectors(matrices);
        int row = all.Length / size, cell = row / size;
        Span<Vector<double>> first = all.Slice(p * row, row), second = all.Slice(q * row, row);
        for (int part = 0; part < cell; part++)
        {
            int atP = (p * cell) + part, atQ = (q * cell) + part;
            Vector<double> pp = first[atP], pq = first[atQ], qq = second[atQ];
            for (int at = part, mirror = 0; at < first.Length; at += cell, mirror += row)
            {
                Vector<double> x = first[at], y = second[at];
                all[mirror + atP] = first[at] = (x * cos) + (y * sin);
                all[mirror + atQ] = second[at] = (y * cos) - (x * sin);
            }

            first[atP] = (pp * (cos * cos)) + (pq * (2 * cos * sin)) + (qq * (sin * sin));
            second[atQ] = (pp * (sin * sin)) - (pq * (2 * cos * sin)) + (qq * (cos * cos));
            first[atQ] = second[atP] = ((qq - pp) * (cos * sin)) + (pq * ((cos * cos) - (sin * sin)));
        }
    }

    /// <summary>Adds a multiple of one vector to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMultiple(Span<double> target, Span<double> source, double multiple)
    {
        Span<Vector<double>> x = Vectors(target), y = Vectors(source);
        for (int i = 0; i < x.Length; i++)
        {
            x[i] += y[i] * multiple;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> Vectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);
}
