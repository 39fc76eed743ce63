namespace OnlineEm.Model;

/// <summary>What the user has said of a component.</summary>
/// <param name="Label">The number of its class, or 0 if it takes only unlabelled rows.</param>
/// <param name="Fixed">The parameters that it does not learn.</param>
internal readonly record struct Role(int Label, FixedParts Fixed = FixedParts.None)
{
    public FixedParts FixedDistribution => Fixed & FixedParts.Distribution;
}
