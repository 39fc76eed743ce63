namespace OnlineEm.Families.Table;

/// <summary>
/// A transform for skew: asinh((sign x value - origin) / width), as in Johnson's SU distribution. Over the training values it is a
/// shifted logarithm, and unlike a logarithm it is defined for any new value.
/// </summary>
internal sealed record Warp(double Sign, double Origin, double Width)
{
    private const int MostRows = 1024;

    public double Apply(double value) => Math.Asinh(((Sign * value) - Origin) / Width);

    public double Invert(double warped) => Sign * (Origin + (Width * Math.Sinh(warped)));

    /// <summary><see cref="Apply"/>, and the logarithm of <see cref="Slope"/>.</summary>
    public (double Warped, double LogSlope) ApplyWithLogSlope(double value)
    {
        // The library's functions guard against cancellation and overflow, which cannot occur over the training values.
        double shifted = (Sign * value) - Origin, ratio = shifted / Width, root = Math.Sqrt((ratio * ratio) + 1);
        return ratio is > 1 and < 1e100
            ? (Math.Log(ratio + root), -Math.Log(root * Width))
            : (Apply(value), Math.Log(Slope(value)));
    }

    public double Slope(double value) => 1 / double.Hypot((Sign * value) - Origin, Width);

    /// <summary>The mean and variance of a value whose transform is normal, which has Johnson's SU distribution.</summary>
    public (double Mean, double Variance) Moments(double mean, double variance)
    {
        double growth = Math.Exp(variance);
        return (Sign * (Origin + (Width * Math.Sqrt(growth) * Math.Sinh(mean))),
            Width * Width * (growth - 1) * ((growth * Math.Cosh(2 * mean)) + 1) / 2);
    }

    /// <summary>The transform that makes a column most nearly normal within groups, and the log-likelihood that it gains.</summary>
    /// <remarks>The shifts tried are relative to the column's own values, so its unit and zero do not matter.</remarks>
    /// <param name="values">The column, with NaN for gaps.</param>
    /// <param name="weights">The observations that each row stands for.</param>
    /// <param name="groups">Each row's group from 0, or -1 to leave it out.</param>
    /// <param name="resolution">The step to which the values are rounded.</param>
    public static (Warp? Warp, double Gain) Fit(double[] values, double[] weights, int[] groups, double resolution)
    {
        int[] all = [.. Enumerable.Range(0, values.Length).Where(i => groups[i] >= 0 && !double.IsNaN(values[i]))];
        int[] rows = all[..Math.Min(all.Length, MostRows)];
        if (rows.Length < 10)
        {
            return (null, 0);
        }

        double plain = LogLikelihood(null, values, weights, groups, rows, resolution);
        return (
            from sign in (double[])[1, -1]
            from warp in Candidates(sign, [.. all.Select(i => sign * values[i]).Order()], resolution)
            let gain = LogLikelihood(warp, values, weights, groups, rows, resolution) - plain
            select ((Warp?)warp, Gain: gain * all.Length / rows.Length)
        ).Append((null, Gain: 0)).MaxBy(one => one.Gain);
    }

    // The least shift is bounded, or the likelihood of the values at the minimum would grow without limit. A pile there, such as
    // zeros, stays as close to the other values as a like share of those lies to it.
    private static IEnumerable<Warp> Candidates(double sign, double[] sorted, double resolution)
    {
        double[] above = [.. sorted.Select(value => value - sorted[0]).Where(distance => distance > 0)];
        if (above.Length < 3)
        {
            yield break;
        }

        int piled = sorted.Length - above.Length;
        double least = Math.Max(resolution, above[Math.Min(piled / 2, above.Length / 2)]);
        for (double shift = 8 * above[above.Length / 2]; shift > 0.99 * least && shift > 1e-4 * above[above.Length / 2]; shift /= 2)
        {
            yield return new Warp(sign, sorted[0] - shift, shift / 4);
        }
    }

    // Each group has a mean and a variance of its own, which is shrunk as the mixture's will be.
    private static double LogLikelihood(
        Warp? warp, double[] values, double[] weights, int[] groups, int[] rows, double resolution)
    {
        int count = groups.Max() + 1;
        (double[] sizes, double[] means, double[] squares) = (new double[count], new double[count], new double[count]);
        double logJacobian = 0;
        foreach (int i in rows)
        {
            (int k, double y, double slope) = (groups[i], warp?.Apply(values[i]) ?? values[i], warp?.Slope(values[i]) ?? 1);
            double before = y - means[k];
            means[k] += before * weights[i] / (sizes[k] += weights[i]);
            squares[k] += weights[i] * ((before * (y - means[k])) + (Math.Pow(slope * resolution, 2) / (2 * Math.PI)));
            logJacobian += weights[i] * Math.Log(slope);
        }

        double pooled = squares.Sum() / sizes.Sum();
        return logJacobian - sizes.Zip(squares, (size, square) => size / 2 * Math.Log((square + (3 * pooled)) / (size + 3))).Sum();
    }
}
