using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using static OnlineEm.Families.Common.GammaFunctions;

namespace OnlineEm.Families.Independent;

/// <summary>The beta distribution, by α and β: Nguyen and Forbes (A.2).</summary>
internal sealed class BetaDistribution : ColumnDistribution
{
    // The largest α + β. Beyond it the equations are lost to rounding.
    private const double MostConcentration = 1e9;

    public static BetaDistribution Instance { get; } = new();

    public override int ParameterCount => 2;

    public override (double Low, double High) OpenEnds => (0, 1);

    public override double GetStatistics(double value, Span<double> statistics)
    {
        (statistics[0], statistics[1]) = (Math.Log(value), Math.Log(1 - value));
        return 0;
    }

    public override void GetStatistics(ReadOnlySpan<double> values, Columns<double> statistics, Span<double> logBases)
    {
        values.CopyTo(statistics[0]);
        values.CopyTo(statistics[1]);
        Kernel.Native.Rescale(statistics[1], -1, 1);
        Kernel.Native.Log(statistics[0]);
        Kernel.Native.Log(statistics[1]);
    }

    public override Formula[] GetStatistics(Formula values) => [values.Log(), (1 - values).Log()];

    public override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
    {
        (natural[0], natural[1]) = (parameters[0] - 1, parameters[1] - 1);
        return SpecialFunctions.BetaLn(parameters[0], parameters[1]);
    }

    // Newton's method on the two equations of Nguyen and Forbes (A.2).
    public override void Maximize(ReadOnlySpan<double> statistics, double grain, Span<double> parameters)
    {
        // The two geometric means sum to less than 1 unless all values are equal. ψ(x) ≈ log(x - ½) gives a start from the gap.
        double left = Math.Exp(Math.Min(statistics[0], 0)), right = Math.Exp(Math.Min(statistics[1], 0)), gap = 1 - left - right;
        if (!(gap > 0.5 / MostConcentration))
        {
            parameters[0] = 0.5 + (MostConcentration * left / (left + right));
            parameters[1] = 0.5 + (MostConcentration * right / (left + right));
            return;
        }

        double alpha = 0.5 + (left / (2 * gap)), beta = 0.5 + (right / (2 * gap));
        for (int iteration = 0; iteration < 100; iteration++)
        {
            double sum = alpha + beta;
            double gradientAlpha = statistics[0] - Math.Log(alpha / sum) + LogMinusDigamma(alpha) - LogMinusDigamma(sum);
            double gradientBeta = statistics[1] - Math.Log(beta / sum) + LogMinusDigamma(beta) - LogMinusDigamma(sum);
            double shared = Trigamma(sum), fisherAlpha = Trigamma(alpha) - shared, fisherBeta = Trigamma(beta) - shared;
            double determinant = (fisherAlpha * fisherBeta) - (shared * shared);
            double stepAlpha = ((fisherBeta * gradientAlpha) + (shared * gradientBeta)) / determinant;
            double stepBeta = ((shared * gradientAlpha) + (fisherAlpha * gradientBeta)) / determinant;

            // Damping: no step changes either parameter by more than half, so both stay positive and neither overshoots far.
            double change = Math.Max(Math.Abs(stepAlpha) / alpha, Math.Abs(stepBeta) / beta),
                length = Math.Min(1, 0.5 / change);
            if (!(determinant > 0 && double.IsFinite(change)))
            {
                break;
            }

            (alpha, beta) = (alpha + (length * stepAlpha), beta + (length * stepBeta));
            if (change < 1e-8 + (1e-14 * sum))
            {
                break;
            }
        }

        (parameters[0], parameters[1]) = (alpha, beta);
    }

    public override bool IsAtBound(ReadOnlySpan<double> parameters, double grain) =>
        parameters[0] + parameters[1] >= MostConcentration;

    public override CellLaw LawOf(double[] parameters) => CellLaw.Of(new Beta(parameters[0], parameters[1]));

    public override double Sample(ReadOnlySpan<double> parameters, Random random) =>
        Samplers.Beta(random, parameters[0], parameters[1]);

    public override double Stabilize(double value) => Math.Asin(Math.Sqrt(value));

    private static double Trigamma(double x) => TrigammaMinusInverse(x) + (1 / x);
}
