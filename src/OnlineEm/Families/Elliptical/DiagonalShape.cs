namespace OnlineEm.Families.Elliptical;

internal class DiagonalShape : CovarianceStructure
{
    public override bool IsDiagonal => true;

    public override (int Own, int Shared) FreeParameters(int width) => (width, 0);

    public override int MinimumObservations(int width) => 2;
}
