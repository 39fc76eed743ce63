using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Independent;

/// <summary>The gamma distribution, by its shape and scale: Nguyen and Forbes (3.1).</summary>
internal sealed class GammaDistribution : ColumnDistribution
{
    // A relative variance of 1e-10, as for the Gaussian floor. Beyond it the log-density is lost to rounding.
    private const double MostShape = 1e10;

    public static GammaDistribution Instance { get; } = new();

    public override int ParameterCount => 2;

    public override (double Low, double High) OpenEnds => (0, double.PositiveInfinity);

    public override double GetStatistics(double value, Span<double> statistics)
    {
        (statistics[0], statistics[1]) = (Math.Log(value), value);
        return 0;
    }

    public override void GetStatistics(ReadOnlySpan<double> values, Columns<double> statistics, Span<double> logBases)
    {
        values.CopyTo(statistics[0]);
        values.CopyTo(statistics[1]);
        Kernel.Native.Log(statistics[0]);
    }

    public override Formula[] GetStatistics(Formula values) => [values.Log(), values];

    public override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
    {
        (double shape, double scale) = (parameters[0], parameters[1]);
        (natural[0], natural[1]) = (shape - 1, -1 / scale);
        return SpecialFunctions.GammaLn(shape) + (shape * Math.Log(scale));
    }

    // Nguyen and Forbes (15, 16).
    public override void Maximize(ReadOnlySpan<double> statistics, double grain, Span<double> parameters)
    {
        double mean = Math.Max(statistics[1], 1e-280);
        parameters[0] = GammaFunctions.SolveShape(Math.Log(mean) - statistics[0], 1e-6, MostShape);
        parameters[1] = mean / parameters[0];
    }

    public override bool IsAtBound(ReadOnlySpan<double> parameters, double grain) => parameters[0] >= MostShape;

    public override CellLaw LawOf(double[] parameters) =>
        CellLaw.Of(new Gamma(parameters[0], 1 / parameters[1])) with
        {
            Cdf = value => value <= 0 ? 0 : SpecialFunctions.GammaLowerRegularized(parameters[0], value / parameters[1]),
        };

    public override double Sample(ReadOnlySpan<double> parameters, Random random) =>
        parameters[1] * Gamma.Sample(random, parameters[0], 1);

    // The cube root of a gamma variable is close to normal (Wilson and Hilferty).
    public override double Stabilize(double value) => Math.Cbrt(value);
}
