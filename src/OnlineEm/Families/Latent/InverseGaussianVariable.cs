using OnlineEm.Families.Common;
using OnlineEm.Formulas;

namespace OnlineEm.Families.Latent;

/// <summary>
/// The normal mean-variance mixture of Nguyen and Forbes (A.6), in which v is inverse Gaussian with shape λ and w is 1 / v. The
/// mean of v is fixed at 1, since Σ and δ could absorb any other.
/// </summary>
/// <remarks>
/// The posterior of v is generalised inverse Gaussian, of index -ν = -(d + 1) / 2, with χ = λ + distance and ψ = λ + δ' Σ⁻¹ δ.
/// Its integral and moments are Bessel functions K of z = √(χ ψ).
/// </remarks>
internal sealed class InverseGaussianVariable(int width) : LatentVariable(width)
{
    private const double LeastShape = 1e-3;
    private const double MostShape = 1e4;

    public override double Initial => 3;

    protected override Posterior Condition(double distance, double alongSkew, double squaredSkew)
    {
        double shape = Parameter, order = (Width + 1) / 2.0;
        double rootChi = Math.Sqrt(shape + distance), rootPsi = Math.Sqrt(shape + squaredSkew);
        double z = rootChi * rootPsi, scale = rootChi / rootPsi;
        (double logBessel, double besselRatio) = BesselAt(z);
        double mean = scale / besselRatio, meanInverse = ((1 / besselRatio) + (2 * order / z)) / scale;
        double exponent = Math.Min(0, shape + alongSkew - z);
        double logRatio = (0.5 * Math.Log(2 * shape / Math.PI)) - (order * Math.Log(scale)) + logBessel + exponent;
        return new Posterior(logRatio, meanInverse, 1, mean, mean + meanInverse - 2);
    }

    protected override Formula LogRatios(double[] parameters, Formula distance, Formula alongSkew, double[] squaredSkew)
    {
        Formula shape = parameters, rootChi = (shape + distance).Sqrt(), rootPsi = (shape + squaredSkew).Sqrt();
        Formula z = rootChi * rootPsi, exponent = (shape + alongSkew - z).AtMost(0);
        return (0.5 * (2 * shape / Math.PI).Log()) - ((Width + 1) / 2.0 * (rootChi / rootPsi).Log()) + LogBesselAt(z) + exponent;
    }

    // The log-density of v is log(λ) / 2 - λ (v + 1 / v - 2) / 2, up to terms without λ.
    public override double Maximize(double statistic) => 1 / Math.Clamp(statistic, 1 / MostShape, 1 / LeastShape);

    public override (double V, double W) Sample(Random random)
    {
        double v = Math.Max(Samplers.InverseGaussian(random, Parameter), 1e-100);
        return (v, 1 / v);
    }

    public override (double V, double W, double LogDensity) At(double value) =>
        (value, 1 / value,
            0.5 * (Math.Log(Parameter / Math.Tau) - (3 * Math.Log(value)) - (Parameter * (value + (1 / value) - 2))));

    /// <summary>log(K(z) e^z) at the order ν, and K at that order over K at the one below, by the upward recurrence.</summary>
    private (double Log, double Ratio) BesselAt(double z)
    {
        // An even width has half-integer orders, whose first is elementary and equal to the one below it.
        bool half = Width % 2 == 0;
        double bessel = half ? Math.Sqrt(Math.PI / (2 * z)) : Bessel.ScaledK1(z);
        double besselRatio = half ? 1 : bessel / Bessel.ScaledK0(z), log = 0;
        for (double order = half ? 0.5 : 1; 2 * order < Width + 1; order++)
        {
            besselRatio = (1 / besselRatio) + (2 * order / z);
            bessel *= besselRatio;
            (log, bessel) = bessel > 1e200 ? (log + Math.Log(bessel), 1) : (log, bessel);
        }

        return (log + Math.Log(bessel), besselRatio);
    }

    /// <summary>The logarithm of <see cref="BesselAt"/>, as a formula.</summary>
    private Formula LogBesselAt(Formula z)
    {
        bool half = Width % 2 == 0;
        Formula elementary = (Math.PI / (2 * z)).Sqrt();
        (Formula below, Formula bessel) = half ? (elementary, elementary) : SpecialFormulas.ScaledBesselK(z);
        (Formula besselRatio, Formula log) = (bessel / below, bessel.Log());
        for (double order = half ? 0.5 : 1; 2 * order < Width + 1; order++)
        {
            besselRatio = (1 / besselRatio) + (2 * order / z);
            log += besselRatio.Log();
        }

        return log;
    }
}
