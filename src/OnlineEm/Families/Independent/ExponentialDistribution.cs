using MathNet.Numerics.Distributions;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Independent;

/// <summary>The exponential distribution, by its rate.</summary>
internal sealed class ExponentialDistribution : ColumnDistribution
{
    // The floor on the mean, as a multiple of the column's grain (resolution). Only a cluster of zeros reaches it.
    private const double LeastMean = 1e-3;

    public override int ParameterCount => 1;

    public override double GetStatistics(double value, Span<double> statistics)
    {
        statistics[0] = value;
        return 0;
    }

    public override void GetStatistics(ReadOnlySpan<double> values, Columns<double> statistics, Span<double> logBases) =>
        values.CopyTo(statistics[0]);

    public override Formula[] GetStatistics(Formula values) => [values];

    public override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
    {
        natural[0] = -parameters[0];
        return -Math.Log(parameters[0]);
    }

    public override void Maximize(ReadOnlySpan<double> statistics, double grain, Span<double> parameters) =>
        parameters[0] = Math.Min(1 / Math.Max(statistics[0], 0), HighestRate(grain));

    public override bool IsAtBound(ReadOnlySpan<double> parameters, double grain) => parameters[0] >= HighestRate(grain);

    public override CellLaw LawOf(double[] parameters) => CellLaw.Of(new Exponential(parameters[0]));

    public override double Sample(ReadOnlySpan<double> parameters, Random random) =>
        -Math.Log(1 - random.NextDouble()) / parameters[0];

    public override double Stabilize(double value) => Math.Sqrt(Math.Sqrt(value));

    // Zero is in the support, so it stays where it is. The grain is still measured from there.
    protected override (double Low, double High) Ends => (0, double.PositiveInfinity);

    private static double HighestRate(double grain) => Math.Min(1 / (LeastMean * grain), 1e200);
}
