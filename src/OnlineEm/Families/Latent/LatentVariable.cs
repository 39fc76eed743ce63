using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Latent;

/// <summary>One component's mixing variable: the distribution of v and w in y = μ + v δ + noise / √w.</summary>
/// <param name="width">The number of columns that vary.</param>
internal abstract class LatentVariable(int width)
{
    /// <summary>Stands in for a distance that overflowed.</summary>
    protected const double LargestDistance = 1e250;

    /// <summary>The distribution's one parameter.</summary>
    public double Parameter { get; private set; }

    /// <summary>The parameter's initial value.</summary>
    public abstract double Initial { get; }

    /// <summary>Whether the parameter is learned.</summary>
    public virtual bool IsFree => true;

    /// <summary>Whether v is not always zero.</summary>
    public virtual bool IsSkewed => true;

    protected int Width => width;

    /// <summary>[components]: each one's <see cref="Posterior.LogRatio"/>, as a formula.</summary>
    public static Formula LogRatios(LatentVariable[] all, Formula distance, Formula alongSkew, double[] squaredSkew)
    {
        Condition isNear = distance < LargestDistance;
        double[] parameters = Array.ConvertAll(all, one => one.Parameter);
        return all[0].LogRatios(parameters, isNear.Then(distance, LargestDistance), isNear.Then(alongSkew, 0), squaredSkew);
    }

    public virtual void Prepare(double parameter) => Parameter = parameter;

    /// <summary>The E-step for one row: its density and the posterior expectations of v and w.</summary>
    /// <param name="distance">(y - μ)' Σ⁻¹ (y - μ).</param>
    /// <param name="alongSkew">δ' Σ⁻¹ (y - μ).</param>
    /// <param name="squaredSkew">δ' Σ⁻¹ δ.</param>
    public Posterior Infer(double distance, double alongSkew, double squaredSkew) =>
        distance < LargestDistance ? Condition(distance, alongSkew, squaredSkew) : Condition(LargestDistance, 0, squaredSkew);

    /// <summary>Turns a tile's distances into <see cref="Posterior.LogRatio"/>s, and fills in the expectations.</summary>
    /// <remarks>If there is a skew, <see cref="Posterior.WVColumn"/> comes in holding each row's δ' Σ⁻¹ (y - μ).</remarks>
    public virtual void Infer(Span<double> distances, Columns<double> expectations, double squaredSkew)
    {
        Span<double> w = expectations[Posterior.WColumn], wv = expectations[Posterior.WVColumn];
        Span<double> wvv = expectations[Posterior.WVVColumn], mixing = expectations[Posterior.MixingColumn];
        for (int i = 0; i < distances.Length; i++)
        {
            (distances[i], w[i], wv[i], wvv[i], mixing[i]) = Infer(distances[i], wv[i], squaredSkew);
        }
    }

    /// <summary>The M-step of the parameter, from the mean of <see cref="Posterior.Mixing"/>.</summary>
    public abstract double Maximize(double statistic);

    public abstract (double V, double W) Sample(Random random);

    /// <summary>The v and w that a value of the one positive variable behind them gives, and its log-density.</summary>
    public abstract (double V, double W, double LogDensity) At(double value);

    /// <summary>E[1 / w] given so many cells, where its tail is too heavy for quadrature.</summary>
    public virtual double? MeanInverseW(int given, double distance) => null;

    protected abstract Posterior Condition(double distance, double alongSkew, double squaredSkew);

    /// <summary>The log-ratio of <see cref="Condition"/> as a formula, for all the components at once.</summary>
    protected abstract Formula LogRatios(double[] parameters, Formula distance, Formula alongSkew, double[] squaredSkew);
}

/// <summary>A row's density and the posterior expectations of its latent variables.</summary>
/// <param name="LogRatio">The log of the density over the peak of the normal density with covariance Σ.</param>
/// <param name="W">E[w].</param>
/// <param name="WV">E[w v].</param>
/// <param name="WVV">E[w v²].</param>
/// <param name="Mixing">The expected statistic of the mixing distribution.</param>
internal readonly record struct Posterior(double LogRatio, double W, double WV, double WVV, double Mixing)
{
    // The order of a component's expectations among a tile's columns, and of their totals at the end of its sums.
    public const int WColumn = 0, WVColumn = 1, WVVColumn = 2, MixingColumn = 3, ColumnCount = 4;
}
