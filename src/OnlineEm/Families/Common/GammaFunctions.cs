using MathNet.Numerics;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Common;

/// <summary>What the gamma, beta, Student and count families need and Math.NET lacks, or loses to cancellation.</summary>
internal static class GammaFunctions
{
    // From here on the asymptotic series are good to double precision. Smaller arguments are raised by recurrence.
    private const double Asymptotic = 15;

    private static readonly double[] LogFactorials = [.. Enumerable.Range(0, 256).Select(SpecialFunctions.FactorialLn)];

    /// <summary>log Γ(x + 1), for x from 0.</summary>
    public static double LogFactorial(double x) =>
        x < LogFactorials.Length && (int)x == x ? LogFactorials[(int)x] : SpecialFunctions.GammaLn(x + 1);

    /// <summary>The sum of some counts, and of their log-factorials. The latter leaves out any that is NaN.</summary>
    public static (double Total, double LogFactorials) SumCounts(ReadOnlySpan<double> counts) =>
        Kernel.Native.SumCounts(counts, LogFactorials, LogFactorial);

    /// <summary>The log of the Poisson probability, in Loader's saddle-point form.</summary>
    /// <remarks>The textbook form subtracts terms near count x log count, which loses whole units at 1e15.</remarks>
    public static double LogPoisson(double count, double mean)
    {
        if (count < 1e4)
        {
            return (count == 0 ? 0 : count * Math.Log(mean)) - mean - LogFactorial(count);
        }

        // The deviance is count x (e - log(1 + e)), by its series where the two terms cancel.
        double e = (mean - count) / count;
        double deviance = Math.Abs(e) < 1e-3
            ? e * e * (0.5 - (e * ((1.0 / 3) - (e * (0.25 - (e / 5))))))
            : e - Math.Log(Math.Max(mean / count, double.Epsilon));
        return -(count * deviance) - Constants.LogSqrt2Pi - (0.5 * Math.Log(count)) - (1 / (12 * count));
    }

    /// <summary>log x - ψ(x), which falls from infinity to 0 as about 1 / 2x.</summary>
    public static double LogMinusDigamma(double x)
    {
        double total = 0, start = x;
        for (; x < Asymptotic; x++)
        {
            total += 1 / x;
        }

        double z = 1 / (x * x);
        double series = z * ((1.0 / 12) - (z * ((1.0 / 120) - (z * ((1.0 / 252) - (z * ((1.0 / 240) - (z / 132))))))));
        return total + Math.Log(start / x) + (0.5 / x) + series;
    }

    /// <summary>ψ'(x) - 1 / x, which is minus the slope of <see cref="LogMinusDigamma"/>.</summary>
    public static double TrigammaMinusInverse(double x)
    {
        double total = 0, start = x;
        for (; x < Asymptotic; x++)
        {
            total += 1 / (x * x);
        }

        double z = 1 / (x * x);
        double series = z / x * ((1.0 / 6) - (z * ((1.0 / 30) - (z * ((1.0 / 42) - (z * ((1.0 / 30) - (z * 5 / 66))))))));
        return total + ((1 / x) - (1 / start)) + (0.5 * z) + series;
    }

    /// <summary>Solves log k - ψ(k) = gap for the gamma shape k, or Student's ν / 2: Nguyen and Forbes (16).</summary>
    /// <returns>The root, held between <paramref name="least"/> and <paramref name="most"/>.</returns>
    public static double SolveShape(double gap, double least, double most)
    {
        if (!(gap > 0.5 / most))
        {
            return most;
        }

        // 1 / 2k < log k - ψ(k) < 1 / k brackets the root. Newton's method runs on 1 / k, in which the function is nearly
        // linear, and each step is clamped to the bracket.
        double inverse = 1.5 * gap;
        for (int iteration = 0; iteration < 20; iteration++)
        {
            double shape = 1 / inverse,
                step = (LogMinusDigamma(shape) - gap) / (shape * shape * TrigammaMinusInverse(shape));
            inverse = Math.Clamp(inverse - step, gap, 2 * gap);
            if (Math.Abs(step) < 1e-9 * inverse)
            {
                break;
            }
        }

        return Math.Clamp(1 / inverse, least, most);
    }
}
