using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Table;

/// <summary>Finds the <see cref="Warp"/> that makes a column most nearly normal within groups.</summary>
internal sealed class WarpSearch
{
    private const int MostRows = 1024;
    private const int LeastRows = 10;

    // The rows by group, and where each group ends.
    private readonly double[] _values, _weights, _warped, _logSquares, _squaredSlopes;
    private readonly int[] _ends;
    private readonly double _resolution, _total;

    private WarpSearch(double[] values, double[] weights, int[] groups, ReadOnlySpan<int> rows, double resolution)
    {
        (_values, _weights, _resolution) = (new double[rows.Length], new double[rows.Length], resolution);
        (_warped, _logSquares, _squaredSlopes) = (new double[rows.Length], new double[rows.Length], new double[rows.Length]);
        _ends = new int[groups.Max() + 2];
        foreach (int i in rows)
        {
            _ends[groups[i] + 1]++;
        }

        for (int k = 1; k < _ends.Length; k++)
        {
            _ends[k] += _ends[k - 1];
        }

        foreach (int i in rows)
        {
            int at = _ends[groups[i]]++;
            (_values[at], _weights[at]) = (values[i], weights[i]);
            _total += weights[i];
        }
    }

    /// <summary>The best transform, if any gains, and the log-likelihood that it gains.</summary>
    /// <remarks>The shifts tried are relative to the column's own values, so its unit and zero do not matter.</remarks>
    /// <param name="column">The column.</param>
    /// <param name="weights">The observations that each row stands for.</param>
    /// <param name="groups">Each row's group from 0, or -1 to leave it out.</param>
    public static (Warp? Warp, double Gain) Fit(ColumnSurvey column, double[] weights, int[] groups)
    {
        double[] values = column.Values;
        int[] all = [.. Enumerable.Range(0, values.Length).Where(i => groups[i] >= 0 && !double.IsNaN(values[i]))];
        if (all.Length < LeastRows)
        {
            return (null, 0);
        }

        double[] sorted = all.Length == column.Sorted.Length ? [.. column.Sorted] : Array.ConvertAll(all, i => values[i]);
        sorted.AsSpan(0, all.Length == column.Sorted.Length ? 0 : all.Length).Sort();
        Warp[] upward = [.. Candidates(1, sorted, column.Resolution)];
        Array.Reverse(sorted);

        int count = Math.Min(all.Length, MostRows);
        var search = new WarpSearch(values, weights, groups, all.AsSpan(0, count), column.Resolution);
        double plain = search.Plain();
        return upward.Concat(Candidates(-1, sorted, column.Resolution))
            .Select(warp => ((Warp?)warp, Gain: (search.Under(warp) - plain) * all.Length / count))
            .Append((null, Gain: 0)).MaxBy(one => one.Gain);
    }

    // The least shift is bounded, or the likelihood of the values at the minimum would grow without limit. A pile there, such as
    // zeros, stays as close to the other values as a like share of those lies to it. The values rise when times the sign.
    private static IEnumerable<Warp> Candidates(double sign, double[] sorted, double resolution)
    {
        int piled = sorted.AsSpan().IndexOfAnyExcept(sorted[0]), above = sorted.Length - piled;
        if (piled < 0 || above < 3)
        {
            yield break;
        }

        double Distance(int rank) => sign * (sorted[piled + rank] - sorted[0]);
        double least = Math.Max(resolution, Distance(Math.Min(piled / 2, above / 2))), median = Distance(above / 2);
        for (double shift = 8 * median; shift > 0.99 * least && shift > 1e-4 * median; shift /= 2)
        {
            yield return new Warp(sign, (sign * sorted[0]) - shift, shift / 4);
        }
    }

    private double Plain()
    {
        _values.CopyTo(_warped, 0);
        Array.Fill(_squaredSlopes, 1);
        return LogLikelihood(_resolution);
    }

    // With u the shifted value in widths, asinh u = log(u + √(u² + 1)), and the slope is 1 / (width √(u² + 1)).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Under(Warp warp)
    {
        (double sign, double origin, double scale) = (warp.Sign, warp.Origin, 1 / warp.Width);
        for (int i = 0; i < _values.Length; i++)
        {
            double u = double.MinNative(((sign * _values[i]) - origin) * scale, 1e150), square = (u * u) + 1;
            _warped[i] = u + Math.Sqrt(square);
            _logSquares[i] = square;
            _squaredSlopes[i] = 1 / square;
        }

        Kernel.Native.Log(_warped);
        Kernel.Native.Log(_logSquares);
        double logJacobian = (-0.5 * Kernel.Native.Dot(_weights, _logSquares)) - (_total * Math.Log(warp.Width));
        return logJacobian + LogLikelihood(_resolution / warp.Width);
    }

    // Each group has a mean and a variance of its own, which is shrunk as the mixture's will be.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LogLikelihood(double step)
    {
        (double[] sizes, double[] squares) = (new double[_ends.Length], new double[_ends.Length]);
        (double[] weights, double[] warped) = (_weights, _warped);
        for (int k = 0, start = 0; k < _ends.Length; start = _ends[k++])
        {
            (double size, double sum, double square) = (0, 0, 0);
            for (int i = start, end = _ends[k]; i < end; i++)
            {
                double gap = warped[i] - warped[start], weighted = weights[i] * gap;
                size += weights[i];
                sum += weighted;
                square += weighted * gap;
            }

            double slopes = Kernel.Native.Dot(weights.AsSpan(start.._ends[k]), _squaredSlopes.AsSpan(start.._ends[k]));
            sizes[k] = size;
            squares[k] = size == 0 ? 0 : Math.Max(0, square - (sum * sum / size)) + (slopes * step * step / (2 * Math.PI));
        }

        double pooled = squares.Sum() / sizes.Sum();
        return -sizes.Zip(squares, (size, square) => size / 2 * Math.Log((square + (3 * pooled)) / (size + 3))).Sum();
    }
}
