using MathNet.Numerics;
using OnlineEm.Families.Elliptical;
using OnlineEm.Formulas;
using OnlineEm.Model;

namespace OnlineEm.Families.Gaussian;

// The block as formulas. With correlated columns each pattern of gaps needs a matrix inverted, which a formula cannot do.
internal partial class GaussianBlock : IExportable
{
    public bool ScoresGaps => IsDiagonal;

    public Formula Score(Formula cells, Formula logWeights)
    {
        if (!IsDiagonal)
        {
            return LogPeaks(logWeights) - (0.5 * Distances(cells));
        }

        Condition isMissing = cells.IsNaN();
        Formula filled = isMissing.Then(0, cells), present = isMissing.Then(0, 1);
        Formula distances = Formula.Join(Count, k => Factor(k).Whiten(present * Centred(k, filled)).Square().Sum());
        return logWeights - (0.5 * distances) + present.Times(Count, (j, k) =>
            -Constants.LogSqrt2Pi - (0.5 * ((DiagonalFactor)Factor(k)).LogVariances[j]));
    }

    /// <summary>The row with its gaps filled. It holds only for a diagonal covariance.</summary>
    public Formula Impute(Formula cells, Formula posteriors) =>
        cells.IsNaN().Then(posteriors.Times(Width, (k, j) => Mean(k)[j]), cells);

    /// <summary>Each cell's residual given the others, in the component of the given index. NaN if that is -1.</summary>
    public Formula Deviations(Formula cells, Formula component) => Enumerable.Range(0, Count)
        .Aggregate((Formula)double.NaN, (others, k) => component.Is(k).Then(Deviations(k, cells), others));

    private Formula Deviations(int component, Formula cells)
    {
        if (Factor(component) is not FullFactor full)
        {
            return Factor(component).Whiten(Centred(component, cells));
        }

        double[] precision = full.PrecisionMatrix();
        return Centred(component, cells)
            .Times(Width, (i, j) => precision[(i * Width) + j] / Math.Sqrt(precision[DiagonalIndex(j)]));
    }
}
