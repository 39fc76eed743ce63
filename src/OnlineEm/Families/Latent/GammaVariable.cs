using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Latent;

/// <summary>
/// Student's t: w is gamma with shape and rate ν / 2, and there is no skew. It is Nguyen and Forbes (A.4), where in d dimensions
/// ν + 1 becomes ν + d.
/// </summary>
internal sealed class GammaVariable(int width, double? fixedDegrees) : LatentVariable(width)
{
    private const double LeastDegrees = 0.1;
    private const double MostDegrees = 1000;

    // The log of the density's constant over the normal's, and ψ((ν + d) / 2) - log(ν / 2).
    private (double LogScale, double MeanLogW) _constants;

    public override bool IsFree => fixedDegrees is null;

    public override bool IsSkewed => false;

    // The data soon corrects a tail that is too heavy. One that is too light hides behind its neighbours' for thousands of steps.
    public override double Initial => fixedDegrees ?? 2.5;

    protected override Posterior Condition(double distance, double alongSkew, double skewLength)
    {
        double degrees = Parameter,
            stretch = Math.Log(1 + (distance / degrees)),
            w = (degrees + Width) / (degrees + distance);
        (double logScale, double meanLogW) = _constants;
        return new Posterior(logScale - (0.5 * (degrees + Width) * stretch), w, 0, 0, w - (meanLogW - stretch) - 1);
    }

    /// <summary>The formulas above, a column at a time.</summary>
    public override void Infer(Span<double> distances, Columns expectations, double skewLength)
    {
        double degrees = Parameter;
        (double logScale, double meanLogW) = _constants;
        Span<double> w = expectations[0],
            mixing = expectations[3];
        TensorPrimitives.MinNumber(distances, LargestDistance, distances);
        Kernel.Native.Rescale(distances, 1 / degrees, 1);
        TensorPrimitives.Divide((degrees + Width) / degrees, distances, w);
        Kernel.Native.Log(distances);
        TensorPrimitives.Add(w, distances, mixing);
        Kernel.Native.Rescale(mixing, 1, -meanLogW - 1);
        Kernel.Native.Rescale(distances, -0.5 * (degrees + Width), logScale);
    }

    // The statistic is E[w - log w - 1], and the equation is the last of Nguyen and Forbes (A.4).
    public override double Maximize(double statistic) =>
        fixedDegrees ?? 2 * GammaFunctions.SolveShape(statistic, LeastDegrees / 2, MostDegrees / 2);

    public override (double V, double W) Sample(Random random) =>
        (0, Math.Max(Gamma.Sample(random, Parameter / 2, Parameter / 2), 1e-100));

    public override void Prepare(double parameter)
    {
        base.Prepare(parameter);
        double half = Parameter / 2,
            raised = half + (Width / 2.0);
        _constants = (
            SpecialFunctions.GammaLn(raised) - SpecialFunctions.GammaLn(half) - (Width / 2.0 * Math.Log(half)),
            SpecialFunctions.DiGamma(raised) - Math.Log(half)
        );
    }
}
