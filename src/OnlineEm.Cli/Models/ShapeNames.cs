namespace OnlineEm.Cli.Models;

/// <summary>What the tool calls the covariance shapes.</summary>
internal static class ShapeNames
{
    // mclust's codes, in the order of the enumeration.
    private static readonly string[] Codes =
        ["VVV", "EEE", "VVI", "VII", "EII", "EEI", "VEI", "EVI", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV"];

    /// <summary>The values of --covariance: each shape by its name and by its code, and the two sets to choose from.</summary>
    public static (string Name, CovarianceShape[] Shapes)[] Choices =>
    [
        .. Enum.GetValues<CovarianceShape>().Select(shape => (Name(shape), new[] { shape })),
        ("auto", [CovarianceShape.Full, CovarianceShape.Tied, CovarianceShape.Diagonal, CovarianceShape.Spherical]),
        ("all", Enum.GetValues<CovarianceShape>()),
        .. Enum.GetValues<CovarianceShape>().Select(shape => (Codes[(int)shape], new[] { shape })),
    ];

    public static string Name(CovarianceShape shape) => Words.InKebabCase(shape);
}
