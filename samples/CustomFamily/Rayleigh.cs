using OnlineEm;

namespace Wind;

/// <summary>
/// The Rayleigh distribution, with the density (x / σ²) exp(-x² / 2σ²): the speed of a wind with no prevailing direction.
/// </summary>
internal sealed class Rayleigh() : CustomFamily(id: "rayleigh", support: "values above 0", "sigma")
{
    protected override bool IsInSupport(double value) => value > 0;

    protected override double GetStatistics(double value, Span<double> statistics)
    {
        statistics[0] = value * value;
        return Math.Log(value);
    }

    protected override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
    {
        double variance = parameters[0] * parameters[0];
        natural[0] = -0.5 / variance;
        return Math.Log(variance);
    }

    protected override void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters) =>
        parameters[0] = Math.Sqrt(statistics[0] / 2);

    protected override double Sample(ReadOnlySpan<double> parameters, Random random) =>
        parameters[0] * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
}
