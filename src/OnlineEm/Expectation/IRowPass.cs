namespace OnlineEm.Expectation;

/// <summary>One pass over a <see cref="RowSource"/>.</summary>
internal interface IRowPass : IDisposable
{
    /// <summary>Sets each E-step's statistics to those of the next <paramref name="count"/> rows, or fewer at the end.</summary>
    /// <returns>The number of rows taken, which is 0 at the end of the pass.</returns>
    long Advance(long count, params ReadOnlySpan<EStep> steps);
}
