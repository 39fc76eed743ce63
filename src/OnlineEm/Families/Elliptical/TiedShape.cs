using OnlineEm.Model;

namespace OnlineEm.Families.Elliptical;

internal sealed class TiedShape : CovarianceStructure
{
    public override (int Own, int Shared) FreeParameters(int width) => (0, width * (width + 1) / 2);

    public override int MinimumObservations(int width) => 1;

    public override void Constrain(EllipticalBlock block, ReadOnlySpan<double> weights)
    {
        Span<double> pooled = block.Covariance(0);
        double total = weights[0];
        for (int k = 1; k < block.Count; k++)
        {
            total += weights[k];
            StatisticLayout.Interpolate(pooled, block.Covariance(k), weights[k] / total);
        }

        for (int k = 1; k < block.Count; k++)
        {
            pooled.CopyTo(block.Covariance(k));
        }
    }
}
