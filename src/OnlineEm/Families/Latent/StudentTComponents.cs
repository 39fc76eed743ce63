using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Latent;

/// <summary>
/// Student's t: w is gamma with shape and rate ν / 2, and there is no skew. It is Nguyen and Forbes (A.4), where in d dimensions
/// ν + 1 becomes ν + d.
/// </summary>
internal sealed class StudentTComponents(StudentTFamily family, ColumnScales scales, int count)
    : LatentComponents(family, scales, count, family.Covariance, skewed: false)
{
    private const double LeastDegrees = 0.1;
    private const double MostDegrees = 1000;

    // For each component: the log of the density's constant over the normal's, and ψ((ν + d) / 2) - log(ν / 2).
    private readonly (double LogScale, double MeanLogW)[] _constants = new (double, double)[count];

    public override int OwnParameters => base.OwnParameters + (family.DegreesOfFreedom is null ? 1 : 0);

    // The data soon corrects a tail that is too heavy. One that is too light hides behind its neighbours' for thousands of steps.
    protected override double InitialMixing => family.DegreesOfFreedom ?? 2.5;

    protected override Posterior Infer(int component, double distance, double alongSkew, double skewLength)
    {
        double degrees = MixingParameter(component),
            stretch = Math.Log(1 + (distance / degrees)),
            w = (degrees + LiveWidth) / (degrees + distance);
        (double logScale, double meanLogW) = _constants[component];
        return new Posterior(logScale - (0.5 * (degrees + LiveWidth) * stretch), w, 0, 0, w - (meanLogW - stretch) - 1);
    }

    /// <summary>The formulas above, a column at a time.</summary>
    protected override void Infer(int component, Columns cells, Span<double> distances, Columns expectations)
    {
        double degrees = MixingParameter(component);
        (double logScale, double meanLogW) = _constants[component];
        Span<double> w = expectations[0],
            mixing = expectations[3];
        TensorPrimitives.MinNumber(distances, 1e250, distances);
        Kernel.Native.Rescale(distances, 1 / degrees, 1);
        TensorPrimitives.Divide((degrees + LiveWidth) / degrees, distances, w);
        Kernel.Native.Log(distances);
        TensorPrimitives.Add(w, distances, mixing);
        Kernel.Native.Rescale(mixing, 1, -meanLogW - 1);
        Kernel.Native.Rescale(distances, -0.5 * (degrees + LiveWidth), logScale);
    }

    // The statistic is E[w - log w - 1], and the equation is the last of Nguyen and Forbes (A.4).
    protected override double MaximizeMixing(double statistic) =>
        family.DegreesOfFreedom ?? 2 * GammaFunctions.SolveShape(statistic, LeastDegrees / 2, MostDegrees / 2);

    protected override (double V, double W) SampleLatent(double mixing, Random random) =>
        (0, Math.Max(Gamma.Sample(random, mixing / 2, mixing / 2), 1e-100));

    protected override bool Prepare(int component)
    {
        double half = MixingParameter(component) / 2,
            raised = half + (LiveWidth / 2.0);
        _constants[component] = (
            SpecialFunctions.GammaLn(raised) - SpecialFunctions.GammaLn(half) - (LiveWidth / 2.0 * Math.Log(half)),
            SpecialFunctions.DiGamma(raised) - Math.Log(half)
        );
        return base.Prepare(component);
    }
}
