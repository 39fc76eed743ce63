using OnlineEm.Formulas;

namespace OnlineEm.Families.Elliptical;

// What the formulas of the elliptical families share.
internal abstract partial class EllipticalBlock
{
    protected Formula Centred(int component, Formula cells) => cells - Mean(component).ToArray();

    /// <summary>[components]: the log of weight x the normal density at its own mean.</summary>
    protected Formula LogPeaks(Formula logWeights)
    {
        double[] unweighted = new double[Count];
        return logWeights + Formula.Constant(Count, k => LogPeak(k, unweighted));
    }

    /// <summary>[components]: the squared Mahalanobis distances.</summary>
    protected Formula Distances(Formula cells) => Formula.Join(Count, k => Factor(k).Whiten(Centred(k, cells)).Square().Sum());
}
