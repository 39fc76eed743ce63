namespace OnlineEm.Cli.Findings;

/// <summary>A row that a report may show.</summary>
/// <param name="Cells">[dimension], as the mixture takes them.</param>
/// <param name="Weight">The row's weight.</param>
/// <param name="Cluster">The most probable cluster, from 0.</param>
/// <param name="LogDensity">The log of the mixture's density.</param>
/// <param name="IsOutlier">Whether it more probably comes from the noise component than from a cluster.</param>
internal readonly record struct SurveyRow(double[] Cells, double Weight, int Cluster, double LogDensity, bool IsOutlier)
{
    public long Line { get; init; }

    /// <summary>Its cells in the columns of <see cref="Survey.Labels"/>.</summary>
    public string[] Labels { get; init; } = [];
}
