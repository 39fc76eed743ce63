using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Boltzmann;

/// <summary>Sums over all 2^d states of a fully visible Boltzmann machine: Nguyen and Forbes (A.3).</summary>
/// <remarks>
/// A state is a bit mask of the units that are -1, and a feature is a mask of the units that it multiplies. The Walsh-Hadamard
/// transform then gives the energy of every state, and the mean of every product of units, in d 2^d additions each.
/// </remarks>
internal sealed class BoltzmannStates(int width)
{
    // A small L2 penalty. Without it the maximum-likelihood estimate does not exist when some pair of values never occurs.
    private const double Ridge = 1e-9;

    /// <summary>Each unit alone, then the pairs (1, 0), (2, 0), (2, 1) and so on.</summary>
    public int[] Features { get; } =
    [
        .. Enumerable.Range(0, width).Select(j => 1 << j),
        .. Enumerable.Range(0, width).SelectMany(j => Enumerable.Range(0, j).Select(i => (1 << j) | (1 << i))),
    ];

    public int Count => 1 << width;

    /// <summary>Writes the probability of each state.</summary>
    /// <returns>The log-normaliser, log κ.</returns>
    public double GetProbabilities(ReadOnlySpan<double> parameters, Span<double> probabilities)
    {
        probabilities.Clear();
        for (int f = 0; f < Features.Length; f++)
        {
            probabilities[Features[f]] = parameters[f];
        }

        WalshHadamard(probabilities);
        double largest = TensorPrimitives.Max<double>(probabilities);
        TensorPrimitives.Subtract(probabilities, largest, probabilities);
        TensorPrimitives.Max(probabilities, -700, probabilities);
        TensorPrimitives.Exp(probabilities, probabilities);
        double total = TensorPrimitives.Sum<double>(probabilities);
        TensorPrimitives.Divide(probabilities, total, probabilities);
        return largest + Math.Log(total);
    }

    /// <summary>Maximises θ · s - log κ(θ) from the given θ, by Newton's method with a backtracking line search.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters)
    {
        int size = Features.Length, stride = Kernel.Padded(size);
        using var work = new Rented<double>(Count + (4 * size) + (size * stride));
        Span<double> moments = work.Span[..Count], floors = work.Span.Slice(Count + (3 * size), size);
        Span<double> gradient = work.Span.Slice(Count, size), step = work.Span.Slice(Count + size, size);
        Span<double> trial = work.Span.Slice(Count + (2 * size), size), hessian = work.Span[^(size * stride)..];
        floors.Fill(Ridge / 2);
        double objective = Objective(statistics, parameters, moments), decrement = double.PositiveInfinity;
        for (int iteration = 0; iteration < 100 && decrement >= 1e-9; iteration++)
        {
            Interruption.Check();

            // The product of two features is the feature of their masks' exclusive or, since each unit squares to 1.
            WalshHadamard(moments);
            hessian.Clear();
            for (int a = 0; a < size; a++)
            {
                gradient[a] = statistics[a] - moments[Features[a]] - (Ridge * parameters[a]);
                for (int b = 0; b <= a; b++)
                {
                    hessian[(a * stride) + b] = hessian[(b * stride) + a] =
                        moments[Features[a] ^ Features[b]] - (moments[Features[a]] * moments[Features[b]]) + (a == b ? Ridge : 0);
                }
            }

            // With W the inverse Cholesky factor, the step is W' W gradient.
            Kernel.Native.InverseCholesky(hessian, floors);
            step.Clear();
            for (int a = 0; a < size; a++)
            {
                Span<double> row = hessian.Slice(a * stride, a + 1), part = step[..row.Length];
                TensorPrimitives.MultiplyAdd(row, Kernel.Native.Dot(row, gradient[..row.Length]), part, part);
            }

            decrement = Kernel.Native.Dot(step, gradient);
            double trialValue = double.NaN;
            double length = Math.Min(1, 2 / Math.Abs(TensorPrimitives.MaxMagnitude<double>(step)));
            for (int halving = 0; halving < 30 && decrement > 1e-14 && !(trialValue > objective); halving++, length /= 2)
            {
                TensorPrimitives.MultiplyAdd(step, length, parameters, trial);
                trialValue = Objective(statistics, trial, moments);
            }

            if (!(trialValue > objective))
            {
                return;
            }

            trial.CopyTo(parameters);
            objective = trialValue;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WalshHadamard(Span<double> values)
    {
        // The butterflies within one vector are scalar, and the rest are between whole vectors.
        for (int half = 1; half < Math.Min(Vector<double>.Count, values.Length); half *= 2)
        {
            Butterflies(values, half);
        }

        Span<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (int half = 1; half < vectors.Length; half *= 2)
        {
            for (int low = 0; low < vectors.Length; low = (low + half + 1) & ~half)
            {
                (vectors[low], vectors[low + half]) = (vectors[low] + vectors[low + half], vectors[low] - vectors[low + half]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterflies(Span<double> values, int half)
    {
        // The index steps through those in which the bit of half is clear.
        for (int low = 0; low < values.Length; low = (low + half + 1) & ~half)
        {
            (values[low], values[low + half]) = (values[low] + values[low + half], values[low] - values[low + half]);
        }
    }

    private double Objective(ReadOnlySpan<double> statistics, ReadOnlySpan<double> parameters, Span<double> probabilities) =>
        Kernel.Native.Dot(parameters, statistics)
        - GetProbabilities(parameters, probabilities)
        - (0.5 * Ridge * Kernel.Native.Dot(parameters, parameters));
}
