namespace OnlineEm.Shared;

/// <summary>Three groups in the plane. Two of them move; then one goes, and a new one appears.</summary>
internal static class DriftingStream
{
    public const int HalfLife = 2000;
    public const int MoveBegins = 5 * HalfLife,
        MoveEnds = 10 * HalfLife,
        GroupGoes = 17 * HalfLife,
        GroupComes = 25 * HalfLife,
        End = 35 * HalfLife;

    /// <summary>The distribution of the row at a position.</summary>
    public static GaussianMixture At(int position)
    {
        double moved = 4 * Math.Clamp((position - MoveBegins) / (double)(MoveEnds - MoveBegins), 0, 1);
        double[][] means =
        [
            [moved, 0],
            [10, moved],
            .. position < GroupGoes
                ?
                [
                    [-10, 12],
                ]
            : position < GroupComes ? []
            : (double[][])
                [
                    [25, -10],
                ],
        ];
        return new GaussianMixture(
            [.. means.Select(_ => 1.0)],
            means,
            [
                .. means.Select(_ =>
                    new[,]
                    {
                        { 1, 0.3 },
                        { 0.3, 1 },
                    }
                ),
            ]
        );
    }

    /// <summary>A mixture of three fitted afresh to the distribution at a position.</summary>
    public static GaussianMixture FreshFit(int position, Random random) =>
        new GaussianFamily().Fit(
            At(position).Sample(10_000, random),
            2,
            new()
            {
                NumberOfClusters = 3,
                Seed = position,
                AnomalyShare = 0.01,
            }
        );
}
