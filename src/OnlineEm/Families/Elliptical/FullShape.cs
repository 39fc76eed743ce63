namespace OnlineEm.Families.Elliptical;

internal sealed class FullShape : CovarianceStructure
{
    public override (int Own, int Shared) FreeParameters(int width) => (width * (width + 1) / 2, 0);

    public override int MinimumObservations(int width) => width + 1;
}
