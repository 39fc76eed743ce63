using OnlineEm.Formulas;

namespace OnlineEm.Families.Table;

/// <summary>
/// A transform for skew: asinh((sign x value - origin) / width), as in Johnson's SU distribution. Over the training values it is
/// a shifted logarithm, and unlike a logarithm it is defined for any new value.
/// </summary>
internal sealed record Warp(double Sign, double Origin, double Width)
{
    public double Apply(double value) => ApplyWithLogSlope(value).Warped;

    public double Invert(double warped) => Sign * (Origin + (Width * Math.Sinh(warped)));

    /// <summary><see cref="Apply"/>, and the logarithm of <see cref="Slope"/>.</summary>
    public (double Warped, double LogSlope) ApplyWithLogSlope(double value)
    {
        // The library's functions guard against cancellation and overflow, which cannot occur over the training values.
        double ratio = ((Sign * value) - Origin) / Width, root = Math.Sqrt((ratio * ratio) + 1);
        return ratio is > 1 and < 1e100
            ? (Math.Log(ratio + root), -Math.Log(root * Width))
            : (Math.Asinh(ratio), Math.Log(Slope(value)));
    }

    public (Formula Warped, Formula LogSlope) ApplyWithLogSlope(Formula value)
    {
        // asinh(r) = log(|r| + √(r² + 1)), with the sign of r.
        Formula shifted = (Sign * value) - Origin, root = shifted.Hypot(Width), logRoot = root.Log();
        Formula size = logRoot - Math.Log(Width) + (1 + (shifted.Abs() / root)).Log();
        return ((shifted < 0).Then(-size, size), -logRoot);
    }

    public double Slope(double value) => 1 / double.Hypot((Sign * value) - Origin, Width);

    /// <summary>The mean and variance of a value whose transform is normal, which has Johnson's SU distribution.</summary>
    public (double Mean, double Variance) Moments(double mean, double variance)
    {
        double growth = Math.Exp(variance);
        return (Sign * (Origin + (Width * Math.Sqrt(growth) * Math.Sinh(mean))),
            Width * Width * (growth - 1) * ((growth * Math.Cosh(2 * mean)) + 1) / 2);
    }
}
