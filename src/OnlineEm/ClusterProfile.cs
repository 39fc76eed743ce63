namespace OnlineEm;

/// <summary>The figures that show a person what a cluster is like.</summary>
/// <param name="Caption">What the figures are. `#first` stands for the last column, which a regression predicts.</param>
/// <param name="Get">For a mixture's cluster, each figure and its variance, which is NaN if it has none.</param>
internal sealed record ClusterProfile(string Caption, Func<Mixture, int, IEnumerable<(double Centre, double Variance)>> Get)
{
    public const string Moments = "mean ± standard deviation";

    /// <summary>Names the figures from the columns' names. By default there is one figure for each column.</summary>
    public Func<Mixture, string[], string[]> Names { get; init; } = (_, columns) => columns;
}
