namespace OnlineEm.Model;

/// <summary>A block that gives the distribution of a row's missing cells, given its others.</summary>
/// <remarks>The given cells may shift a missing one, but must not otherwise change its distribution, as in a normal.</remarks>
internal interface IConditional
{
    /// <summary>Writes the law of each NaN cell under a component.</summary>
    void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws);

    /// <summary>For a block that cannot score this row's gaps: turns the weights into its posteriors, and returns true.</summary>
    bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights) => false;
}
