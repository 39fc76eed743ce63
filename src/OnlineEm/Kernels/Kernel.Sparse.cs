using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Rows that are lists of their non-zero cells.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SparseScatter(
        ReadOnlySpan<double> values, ReadOnlySpan<int> indices, ReadOnlySpan<double> masses, Span<double> sums)
    {
        Require(indices.Length == values.Length && masses.Length > 0);
        fixed (double* mass = masses, table = sums)
        {
            var target = new Target(table, masses.Length, (uint)(sums.Length / masses.Length));
            int k = Scatter<TLanes>(values, indices, mass, target, 0);
            k = TLanes.Count > Lanes256<double>.Count ? Scatter<Lanes256<double>>(values, indices, mass, target, k) : k;
            k = TLanes.Count > Lanes128<double>.Count ? Scatter<Lanes128<double>>(values, indices, mass, target, k) : k;
            Scatter<OneLane<double>>(values, indices, mass, target, k);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (double Total, double Terms) SumCounts(
        ReadOnlySpan<double> counts, ReadOnlySpan<double> terms, Func<double, double> term)
    {
        const int Run = 64;
        TLanes totals = default, one = TLanes.Broadcast(1);
        double total = 0, sum = 0;
        fixed (double* start = counts)
        {
            for (int first = 0; first < counts.Length; first += Run)
            {
                // A branch on each count could not be predicted, so those that need a term are first marked in a mask.
                double* run = start + first;
                (int length, int i, ulong marks) = (Math.Min(Run, counts.Length - first), 0, 0);
                for (; i + TLanes.Count <= length; i += TLanes.Count)
                {
                    TLanes x = TLanes.Load(run + i), product = x * (x - one);
                    totals += x;
                    marks |= TLanes.Above(product * product, default) << i;
                }

                for (; i < length; i++)
                {
                    double product = run[i] * (run[i] - 1);
                    total += run[i];
                    marks |= (product * product > 0 ? 1UL : 0) << i;
                }

                for (; marks != 0; marks &= marks - 1)
                {
                    double count = run[BitOperations.TrailingZeroCount(marks)];
                    int whole = double.ConvertToIntegerNative<int>(count);
                    sum += (uint)whole < (uint)terms.Length && whole == count ? terms[whole] : term(count);
                }
            }
        }

        return (total + TLanes.Sum(totals), sum);
    }

    /// <summary>Takes as many whole vectors of the components from <c>k</c> on as there are, and gives the next one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Scatter<T>(ReadOnlySpan<double> values, ReadOnlySpan<int> indices, double* masses, Target target, int k)
        where T : struct, ILanes<T, double>
    {
        for (; k + T.Count <= target.Stride; k += T.Count)
        {
            ulong claims = T.Above(T.Load(masses + k), default);
            if (BitOperations.IsPow2(claims))
            {
                Add<OneLane<double>>(values, indices, masses, target, k + BitOperations.TrailingZeroCount(claims));
            }
            else if (claims != 0)
            {
                Add<T>(values, indices, masses, target, k);
            }
        }

        return k;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Add<T>(ReadOnlySpan<double> values, ReadOnlySpan<int> indices, double* masses, Target target, int k)
        where T : struct, ILanes<T, double>
    {
        T mass = T.Load(masses + k);
        double* first = target.Sums + k;
        (nint stride, uint columns) = (target.Stride, target.Columns);
        fixed (double* firstValue = values)
        fixed (int* firstIndex = indices)
        {
            uint* index = (uint*)firstIndex;
            double* value = firstValue, end = value + values.Length;

            // Several cells' addresses come first, so that no load waits for the address of an earlier store.
            for (; value + 4 <= end; value += 4, index += 4)
            {
                (uint a, uint b, uint c, uint d) = (index[0], index[1], index[2], index[3]);
                Require(a < columns && b < columns && c < columns && d < columns);
                AddCell(value[0], mass, first + (a * stride));
                AddCell(value[1], mass, first + (b * stride));
                AddCell(value[2], mass, first + (c * stride));
                AddCell(value[3], mass, first + (d * stride));
            }

            for (; value < end; value++, index++)
            {
                Require(*index < columns);
                AddCell(*value, mass, first + (*index * stride));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void AddCell(double value, T mass, double* sums) =>
            T.Store(T.MultiplyAdd(T.Broadcast(value), mass, T.Load(sums)), sums);
    }

    private readonly struct Target(double* sums, int stride, uint columns)
    {
        public double* Sums => sums;

        public int Stride => stride;

        public uint Columns => columns;
    }
}
