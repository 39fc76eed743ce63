namespace OnlineEm.Families.Elliptical;

/// <summary>EVV: any covariances with one determinant. Each is a multiple of its scatter.</summary>
internal sealed class EqualVolumeShape : DecomposedShape
{
    public override (int Own, int Shared) FreeParameters(int width) => (Angles(width) + width - 1, 1);

    public override int MinimumObservations(int width) => width + 1;

    public override double Cost(int count, int width) => (double)count * width * width * (width + 20);

    protected override void Maximize(Scatters scatters)
    {
        using var root = new Grid(scatters.Width, scatters.Width);
        using var volumes = new Rented<double>(scatters.Count);
        for (int k = 0; k < scatters.Count; k++)
        {
            bool isFlat = !Spectrum.Factorize(scatters.Matrices[k], scatters.Floors, root);
            double logDeterminant = 0;
            for (int j = 0; j < scatters.Width; j++)
            {
                logDeterminant += 2 * Math.Log(root[j, j]);
            }

            volumes.Span[k] = isFlat ? 0 : Math.Exp(logDeterminant / scatters.Width);
        }

        VarianceRule.EqualizeVolumes(scatters.Matrices, scatters.Weights, volumes.Span);
    }
}
