namespace OnlineEm.Families.Elliptical;

/// <summary>VEE: every covariance is a multiple of one matrix.</summary>
internal sealed class ProportionalShape : DecomposedShape
{
    public override (int Own, int Shared) FreeParameters(int width) => (1, Angles(width) + width - 1);

    public override int MinimumObservations(int width) => 2;

    public override double Cost(int count, int width) =>
        (double)width * width * ((count * width) + (ProportionalFit.UsualIterations * ((8.0 * width) + (2 * count))));

    public override int WarmStartLength(int count, int width) => count;

    public override void Remember(EllipticalBlock block, Span<double> warmStart) => Traces(block, warmStart);

    protected override void Maximize(Scatters scatters)
    {
        using var root = new Grid(scatters.Width, scatters.Width);
        for (int k = 0; k < scatters.Count; k++)
        {
            Spectrum.Factorize(scatters.Matrices[k], scatters.Floors, root);
        }

        ProportionalFit.Run(scatters.Matrices, scatters.Width, scatters.Weights, scatters.WarmStart);
    }
}
