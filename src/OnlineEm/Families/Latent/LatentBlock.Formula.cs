using OnlineEm.Formulas;
using OnlineEm.Model;

namespace OnlineEm.Families.Latent;

// The block's density as a formula.
internal sealed partial class LatentBlock : IExportable
{
    public bool ScoresGaps => false;

    public Formula Score(Formula cells, Formula logWeights)
    {
        Formula constantPart = _constantColumns.Length == 0 ? 0 : ConstantColumnDistances(cells.Columns(_constantColumns));
        Formula alongSkew = _skewed ? Formula.Join(Count, k => (Centred(k, cells) * Direction(k).ToArray()).Sum()) : 0;
        return LogPeaks(logWeights) - (0.5 * constantPart)
            + LatentVariable.LogRatios(_variables, (Distances(cells) - constantPart).AtLeast(0), alongSkew, _squaredSkews);
    }

    private Formula ConstantColumnDistances(Formula cells) => Formula.Join(Count, k =>
        ((cells - Array.ConvertAll(_constantColumns, j => Mean(k)[j])).Square()
            / Array.ConvertAll(_constantColumns, j => Variance(k, j))).Sum());
}
