namespace OnlineEm.Families.Elliptical;

/// <summary>EEV and VEV: each component keeps the eigenvectors of its scatter, and the sorted eigenvalues obey a rule.</summary>
internal sealed class OwnAxesShape(VarianceRule rule) : DecomposedShape
{
    public override bool IsScaleInvariant => false;

    public override (int Own, int Shared) FreeParameters(int width) =>
        (rule.FreeParameters(width).Own + Angles(width), rule.FreeParameters(width).Shared);

    public override int MinimumObservations(int width) => width + 1;

    public override double Cost(int count, int width) => (double)count * width * (rule.Cost + (width * ((20.0 * width) + 600)));

    public override int WarmStartLength(int count, int width) => rule == VarianceRule.Proportional ? count : 0;

    public override void Remember(EllipticalBlock block, Span<double> warmStart) => Traces(block, warmStart);

    protected override void Maximize(Scatters scatters)
    {
        int width = scatters.Width;
        using Grid axes = new(width, width), variances = new(scatters.Count, width);
        for (int k = 0; k < scatters.Count; k++)
        {
            Spectrum.Factorize(scatters.Matrices[k], scatters.Floors, axes);
            Spectrum.Diagonalize(axes, variances[k]);

            // The scatter is no longer needed, so its place holds the axes.
            for (int i = 0; i < width; i++)
            {
                axes[i][..width].CopyTo(scatters.Matrices[k][(i * width)..]);
            }
        }

        rule.Apply(variances, scatters);
        for (int k = 0; k < scatters.Count; k++)
        {
            for (int i = 0; i < width; i++)
            {
                scatters.Matrices[k].Slice(i * width, width).CopyTo(axes[i]);
            }

            Spectrum.Compose(axes, variances[k], scatters.Matrices[k]);
        }
    }
}
