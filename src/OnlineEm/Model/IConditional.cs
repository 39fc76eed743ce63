namespace OnlineEm.Model;

/// <summary>A block that gives the distribution of a row's missing cells, given its others.</summary>
internal interface IConditional
{
    /// <summary>Writes the law of each NaN cell under a component.</summary>
    void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws);

    /// <summary>For a block that cannot score this row's gaps: turns the weights into its posteriors, and returns true.</summary>
    bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights) => false;

    /// <summary>Fills the NaN cells by one joint draw from a component, and returns true.</summary>
    /// <remarks>A block need not if the given cells only shift the missing ones, as in a normal.</remarks>
    bool TryDraw(int component, Span<double> row, Random random) => false;
}
