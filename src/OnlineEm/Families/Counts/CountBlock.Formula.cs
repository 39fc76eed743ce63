using OnlineEm.Formulas;
using OnlineEm.Model;

namespace OnlineEm.Families.Counts;

// The block's density as a formula.
internal abstract partial class CountBlock : IExportable
{
    /// <summary>A model that expects such counts is exported in the slower form that avoids cancellation.</summary>
    protected const double LargeCount = 1e6;

    public bool ScoresGaps => Layout.Length > Width;

    public virtual Condition? IsBeyondFormula(Formula cells) => null;

    public virtual Formula Score(Formula cells, Formula logWeights)
    {
        double[][] coefficients = [.. Enumerable.Range(0, Count).Select(_ => new double[2 * Width])];
        for (int k = 0; k < Count; k++)
        {
            GetCoefficients(k, 0, coefficients[k]);
        }

        Condition isMissing = cells.IsNaN();
        Formula counts = isMissing.Then(0, cells);
        Formula scores = logWeights + LogBase(counts) + counts.Times(Count, (j, k) => coefficients[k][j]);
        return ScoresGaps ? scores - isMissing.Then(0, 1).Times(Count, (j, k) => coefficients[k][Width + j]) : scores;
    }

    /// <summary>The log of the base measure, for a row whose missing cells are 0.</summary>
    protected abstract Formula LogBase(Formula counts);
}
