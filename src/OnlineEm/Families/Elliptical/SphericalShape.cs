namespace OnlineEm.Families.Elliptical;

internal sealed class SphericalShape : DiagonalShape
{
    public override bool IsSpherical => true;

    public override (int Own, int Shared) FreeParameters(int width) => (1, 0);

    // Constant columns are left out of the pooled variance, since they would shrink it and so change memberships.
    public override void Constrain(EllipticalBlock block, ReadOnlySpan<double> weights)
    {
        for (int k = 0; k < block.Count; k++)
        {
            Span<double> variances = block.Covariance(k);
            double total = 0;
            for (int j = 0; j < block.Width; j++)
            {
                total += block.Scales.IsConstant(j) ? 0 : variances[j];
            }

            for (int j = 0; j < block.Width; j++)
            {
                variances[j] = block.Scales.IsConstant(j) ? variances[j] : total / block.VaryingColumns;
            }
        }
    }
}
