using MathNet.Numerics;
using OnlineEm.Formulas;
using static MathNet.Numerics.SpecialFunctions;

namespace OnlineEm.Families.Common;

/// <summary>Special functions built from elementary ones, to about nine digits.</summary>
internal static class SpecialFormulas
{
    // Stirling's series is used from here on. Smaller arguments are raised by recurrence.
    private const int StirlingFrom = 8;

    /// <summary>log Γ(x + 1), for x from 0.</summary>
    public static Formula LogFactorial(Formula x)
    {
        Condition isSmall = x < StirlingFrom;
        Formula raised = isSmall.Then(x + StirlingFrom, x);
        Formula risingFactorial = Enumerable.Range(1, StirlingFrom).Select(i => x + i).Aggregate((all, next) => all * next);
        return (raised * (raised.Log() - 1)) + StirlingRemainder(raised) - isSmall.Then(risingFactorial, 1).Log();
    }

    /// <summary>The log of the Poisson probability of a count whose mean is that count itself.</summary>
    public static Formula LogPoissonPeak(Formula count) => (count < StirlingFrom).Then(
        (count * (count.AtLeast(1e-300).Log() - 1)) - LogFactorial(count),
        -StirlingRemainder(count));

    /// <summary>How far the log of a count's Poisson probability lies below <see cref="LogPoissonPeak"/>.</summary>
    /// <remarks>The two are Loader's saddle-point form, as in <see cref="GammaFunctions.LogPoisson"/>.</remarks>
    public static Formula PoissonDeviance(Formula count, Formula mean)
    {
        Formula divisor = count.AtLeast(1e-200), excess = (mean - count) / divisor;
        return (excess.Abs() < 1e-3).Then(
            count * excess.Square() * excess.Polynomial(1.0 / 2, -1.0 / 3, 1.0 / 4, -1.0 / 5),
            mean - count - (count * (mean / divisor).AtLeast(1e-300).Log()));
    }

    /// <summary>Φ(-x) / φ(x), for x from 0: a power series up to 3, and then Laplace's continued fraction.</summary>
    public static Formula MillsRatio(Formula x)
    {
        double[] coefficients = [.. Enumerable.Range(0, 30).Select(k => Math.Pow(2, k) * Factorial(k) / Factorial((2 * k) + 1))];
        Formula square = x.Square();
        Formula series = (Constants.SqrtPiOver2 * (0.5 * square).Exp()) - (x * square.Polynomial(coefficients));
        Formula fraction = x;
        for (int term = 20; term >= 1; term--)
        {
            fraction = x + (term / fraction);
        }

        return (x < 3).Then(series, 1 / fraction);
    }

    /// <summary>The modified Bessel functions K₀(z) and K₁(z), times e^z, for a positive z.</summary>
    public static (Formula K0, Formula K1) ScaledBesselK(Formula z)
    {
        Condition isSmall = z < 2;
        ((Formula small0, Formula small1), (Formula large0, Formula large1)) = (BesselKBySeries(z), ScaledBesselKByQuadrature(z));
        return (isSmall.Then(small0 * z.Exp(), large0), isSmall.Then(small1 * z.Exp(), large1));
    }

    // log x! - x (log x - 1), by Stirling's series.
    private static Formula StirlingRemainder(Formula x) =>
        Constants.LogSqrt2Pi + (0.5 * x.Log())
        + ((1 / x.Square()).Polynomial(1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188) / x);

    // The power series in z² / 4.
    private static (Formula K0, Formula K1) BesselKBySeries(Formula z)
    {
        Formula half = 0.5 * z, square = half.Square(), log = half.Log();
        Formula Series(int order, Func<int, double> factor) =>
            square.Polynomial([.. Enumerable.Range(0, 10).Select(k => factor(k) / (Factorial(k) * Factorial(k + order)))]);
        Formula Bracket(int order) =>
            Series(order, k => (DiGamma(k + 1) + DiGamma(k + order + 1)) / 2) - (log * Series(order, _ => 1));
        return (Bracket(0), (1 / z) - (half * Bracket(1)));
    }

    // The trapezoidal rule on the integral of exp(-z cosh t) cosh(ν t), after substituting s² = z (cosh t - 1).
    private static (Formula K0, Formula K1) ScaledBesselKByQuadrature(Formula z)
    {
        const double Step = 0.5;
        Formula twice = 2 * z, k0 = Step / twice.Sqrt(), secondMoment = 0;
        for (double s = Step; s <= 5; s += Step)
        {
            Formula term = 2 * Step * Math.Exp(-s * s) / (twice + (s * s)).Sqrt();
            (k0, secondMoment) = (k0 + term, secondMoment + (s * s * term));
        }

        return (k0, k0 + (secondMoment / z));
    }
}
