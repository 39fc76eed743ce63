namespace OnlineEm.Model;

/// <summary>A block that can fill in missing cells.</summary>
internal interface IImputer
{
    /// <summary>Replaces each NaN by its expected value, given the other cells and the row's posteriors.</summary>
    void Impute(Span<double> row, ReadOnlySpan<double> posteriors);
}
