using OnlineEm.Model;

namespace OnlineEm.Initialization;

/// <summary>
/// What a search for a start may cost: so many exact passes over the sample, or a few tenths of a second if that is more.
/// </summary>
/// <remarks>It counts rough multiply-adds and not time, so that a seed repeats.</remarks>
internal sealed class SearchBudget(MixtureModel model, int sampleRows, double leastCost = SearchBudget.UsualLeastCost)
{
    public const double Passes = 50;
    private const double UsualLeastCost = 2e10;

    // Some tens of milliseconds.
    private const double MostCheapPass = 2e9;

    // A truncated pass costs this share of an exact one beside its share of the components, in sorting rows and their statistics.
    private const double TruncationOverhead = 0.08;

    // How often k-means measures each row from each centre, seeding included.
    private const double DistancesPerKMeans = 12;

    // Trying to split one component takes about so many passes with two on its rows, and as long again to set up as this.
    private const double PassesPerSplit = 12;
    private const double SetUpCost = 1e7;

    /// <summary>What has not been spent. It turns negative in the last round.</summary>
    public double Left { get; private set; } =
        Math.Max(leastCost, Passes * ((sampleRows * model.CostPerRow) + model.MaximizeCost));

    /// <summary>Whether a few hundred more passes would take only seconds.</summary>
    public bool IsCheap => CostOfStep(sampleRows) <= MostCheapPass;

    /// <summary>The cost of an E-step in which each row meets a share of the components, and of the M-step.</summary>
    public double CostOfStep(int rows, double share = 1) =>
        (rows * model.CostPerRow * Math.Min(1, share + TruncationOverhead)) + model.MaximizeCost;

    /// <summary>The cost of k-means on the rows, and of fitting the components to its clusters.</summary>
    public double CostOfStart(int rows, int runsOfKMeans) =>
        (3 * CostOfStep(rows))
            + (runsOfKMeans * DistancesPerKMeans * rows * Math.Min(3.0 * model.Count * model.Width, model.CostPerRow));

    /// <summary>The cost of trying to split and to merge every component on the rows.</summary>
    public double CostOfMoves(int rows) =>
        CostOfStep(rows) + (2 * PassesPerSplit * ((rows * model.CostPerRow / model.Count) + model.MaximizeCost))
            + (SetUpCost * model.Count);

    public void Spend(double cost) => Left -= cost;
}
