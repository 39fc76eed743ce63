using static OnlineEm.CovarianceShape;

namespace OnlineEm.Families.Table;

/// <summary>The models of a table's numbers that a search may try, each as a family with that choice made.</summary>
internal sealed class NumericModels(TableFamily family)
{
    // Beyond these widths a matrix per component, and then even a shared one, costs too much to try.
    private const int MostRotatedColumns = 60;
    private const int MostTiedColumns = 150;

    // Beyond this width the components may share their factors, as a cheaper stand-in for a shared matrix.
    private const int MostWithoutTiedFactors = 100;

    // There must be so many columns for each factor.
    private const int ColumnsPerFactor = 4;

    private static readonly CovarianceShape[] AxisAligned =
        [Diagonal, TiedDiagonal, ProportionalDiagonal, EqualVolumeDiagonal, Spherical, EqualSpherical];

    // The shapes with common axes are tried only if asked for. Their M-step is slow, and they win by fitting tails, not groups.
    private readonly Dictionary<CovarianceShape, TableFamily> _shapes = Enum.GetValues<CovarianceShape>()
        .Except([CommonAxes, EqualVolumeCommonAxes])
        .ToDictionary(shape => shape, shape => family.Choosing(shape, null));

    private readonly TableFamily[] _factors =
    [
        .. ((int[])[1, 2, 3, 5, 8, 12]).Select(factors => family.Choosing(null, factors)),
        .. ((int[])[4, 12, 32]).Select(factors => family.Choosing(null, factors, areTied: true)),
    ];

    /// <summary>Every model that suits so many numbers.</summary>
    public TableFamily[] All(int numbers) => numbers switch
    {
        _ when family.Covariance is not null || family.NumberOfFactors is not null => [family],
        0 => [family],
        1 => [_shapes[Diagonal], _shapes[TiedDiagonal]],
        _ =>
        [
            .. _shapes.Where(one => AxisAligned.Contains(one.Key)
                || numbers <= (one.Key == Tied ? MostTiedColumns : MostRotatedColumns)).Select(one => one.Value),
            .. _factors.Where(one => one.NumberOfFactors * ColumnsPerFactor <= numbers
                && (!one.HasTiedFactors || numbers > MostWithoutTiedFactors)),
        ],
    };

    /// <summary>Those that are cheap enough with so many components, or else the cheapest.</summary>
    public static TableFamily[] Affordable(TableFamily[] models, EncodedSample sample, int components) =>
        Array.FindAll(models, one => Trial.CostOf(sample, one, components) <= Budget.MostPerPass) is { Length: > 0 } cheap
            ? cheap
            : [models.MinBy(one => Trial.CostOf(sample, one, components))!];

    /// <summary>The few that get fresh starts. They are quick and steady, and their results start the others.</summary>
    public TableFamily[] Pilots(int numbers) => All(numbers) is { Length: > 2 } all
        ? Array.FindAll(all, one => one.Covariance is Diagonal or Tied)
        : All(numbers);
}
