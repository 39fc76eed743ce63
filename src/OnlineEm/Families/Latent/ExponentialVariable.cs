using MathNet.Numerics;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;

namespace OnlineEm.Families.Latent;

/// <summary>The normal mean mixture of Nguyen and Forbes (A.5), in which v is unit exponential and w is 1.</summary>
/// <remarks>
/// With a = δ' Σ⁻¹ (y - μ) and η = δ' Σ⁻¹ δ, the posterior of v is proportional to exp((a - 1) v - η v² / 2) for v > 0: a normal
/// truncated at 0, with scale s = 1 / √η and standardised location t = (a - 1) s. Its integral is s Φ(t) / φ(t).
/// </remarks>
internal sealed class ExponentialVariable(int width) : LatentVariable(width)
{
    public override double Initial => 1;

    public override bool IsFree => false;

    protected override Posterior Condition(double distance, double alongSkew, double squaredSkew)
    {
        double s = 1 / Math.Sqrt(Math.Max(squaredSkew, 1e-30)), t = (alongSkew - 1) * s;
        if (t < -6)
        {
            // Far in the lower tail the moments suffer cancellation. Laplace's continued fraction for the inverse Mills ratio,
            // φ / Φ = x + 1 / (x + 2 / (x + ...)) with x = -t, gives them directly.
            double second = 0;
            for (int term = t < -20 ? 8 : 20; term >= 2; term--)
            {
                second = term / (second - t);
            }

            double first = 1 / (second - t);
            return new Posterior((-0.5 * distance) + Math.Log(s / (first - t)), 1, s * first, s * s * first * second, 0);
        }

        // distance - t² is split so that its large parts, which cancel along the skew, cannot leave a negative remainder.
        double excess = Math.Max(0, distance - (alongSkew * s * alongSkew * s)) + (((2 * alongSkew) - 1) * s * s);
        double below = 0.5 * SpecialFunctions.Erfc(-t / Constants.Sqrt2);
        double mean = t + (Math.Exp(-0.5 * t * t) / (Constants.Sqrt2Pi * below));
        return new Posterior((-0.5 * excess) + Math.Log(Constants.Sqrt2Pi * s * below), 1, s * mean, s * s * (1 + (t * mean)), 0);
    }

    // Φ(t) / φ(t) is the Mills ratio of -t, and above 0 it is found from the upper tail.
    protected override Formula LogRatios(double[] parameters, Formula distance, Formula alongSkew, double[] squaredSkew)
    {
        Formula s = Array.ConvertAll(squaredSkew, one => 1 / Math.Sqrt(Math.Max(one, 1e-30))), t = (alongSkew - 1) * s;
        Formula mills = SpecialFormulas.MillsRatio(t.Abs());
        Formula excess = (distance - (alongSkew * s).Square()).AtLeast(0) + (((2 * alongSkew) - 1) * s * s);
        return (t < 0).Then(
            (-0.5 * distance) + (s * mills).Log(),
            (-0.5 * excess) + (s * (Constants.Sqrt2Pi - (mills * (-0.5 * t.Square()).Exp()))).Log());
    }

    // The rate stays 1: any other would only rescale δ.
    public override double Maximize(double statistic) => 1;

    public override (double V, double W) Sample(Random random) => (-Math.Log(1 - random.NextDouble()), 1);

    public override (double V, double W, double LogDensity) At(double value) => (value, 1, -value);
}
