namespace OnlineEm.Compatibility;

/// <summary>A user's family: the absolute value of a normal with mean 0.</summary>
internal sealed class HalfNormal() : CustomFamily(id: "half-normal", support: "values from 0", "sigma")
{
    protected override bool IsInSupport(double value) => value >= 0;

    protected override double GetStatistics(double value, Span<double> statistics)
    {
        statistics[0] = value * value;
        return 0.5 * Math.Log(2 / Math.PI);
    }

    protected override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
    {
        natural[0] = -0.5 / (parameters[0] * parameters[0]);
        return Math.Log(parameters[0]);
    }

    protected override void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters) =>
        parameters[0] = Math.Sqrt(statistics[0]);

    protected override double Sample(ReadOnlySpan<double> parameters, Random random) =>
        parameters[0] * Math.Abs(Observation.Normal(random));
}
