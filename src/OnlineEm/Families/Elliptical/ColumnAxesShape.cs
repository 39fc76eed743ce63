namespace OnlineEm.Families.Elliptical;

/// <summary>Diagonal covariances whose variances obey a rule: EII, EEI, VEI and EVI.</summary>
internal sealed class ColumnAxesShape(VarianceRule rule) : DecomposedShape
{
    public override bool IsDiagonal => true;

    public override bool IsSpherical => rule == VarianceRule.Single;

    public override (int Own, int Shared) FreeParameters(int width) => rule.FreeParameters(width);

    public override int MinimumObservations(int width) => rule.FreeParameters(width).Own == 0 ? 1 : 2;

    public override double Cost(int count, int width) => rule.Cost * count * width;

    public override int WarmStartLength(int count, int width) => rule == VarianceRule.Proportional ? count : 0;

    public override void Remember(EllipticalBlock block, Span<double> warmStart) => Traces(block, warmStart);

    protected override void Maximize(Scatters scatters) => rule.Apply(scatters.Matrices, scatters);
}
