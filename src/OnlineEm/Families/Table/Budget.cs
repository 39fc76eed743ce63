namespace OnlineEm.Families.Table;

/// <summary>Counts a search's multiply-adds, so that its cost is bounded and its result does not depend on a clock.</summary>
internal sealed class Budget
{
    /// <summary>A model whose pass over the sample costs more is tried only if there is no simpler one.</summary>
    public const double MostPerPass = 2e9;

    private const double MostPerRound = 1e10;
    private const double Ample = 6e10;
    private const double Most = 2 * Ample;

    private const int LeastPasses = 2;

    private double _spent;

    /// <summary>Whether the search must go on with few starts, and keep its shape.</summary>
    public bool IsLow => _spent > Ample;

    /// <summary>Whether the search must try no further numbers of components.</summary>
    public bool IsSpent => _spent > Most;

    /// <summary>The passes that each of a round's trials can have.</summary>
    public static int Passes(int wanted, Trial[] trials) =>
        (int)Math.Clamp(MostPerRound / trials.Sum(one => one.CostPerPass), LeastPasses, wanted);

    public void Charge(double cost) => _spent += cost;
}
