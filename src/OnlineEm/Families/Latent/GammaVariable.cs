using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Latent;

/// <summary>Student's t: w is gamma with shape and rate ν / 2, and there is no skew.</summary>
/// <remarks>Nguyen and Forbes (A.4), where in d dimensions ν + 1 becomes ν + d.</remarks>
internal sealed class GammaVariable(int width, double? fixedDegrees) : LatentVariable(width)
{
    private const double LeastDegrees = 0.1;
    private const double MostDegrees = 1000;

    // The log of the ratio of the t and normal normalising constants, and ψ((ν + d) / 2) - log(ν / 2).
    private double _logScale, _meanLogW;

    public override bool IsFree => fixedDegrees is null;

    public override bool IsSkewed => false;

    // Start heavy-tailed: EM soon raises a ν that is too low, but takes thousands of steps to lower one where components overlap.
    public override double Initial => fixedDegrees ?? 2.5;

    protected override Posterior Condition(double distance, double alongSkew, double squaredSkew)
    {
        double degrees = Parameter, logKernel = Math.Log(1 + (distance / degrees)), w = (degrees + Width) / (degrees + distance);
        return new Posterior(_logScale - (0.5 * (degrees + Width) * logKernel), w, 0, 0, w - (_meanLogW - logKernel) - 1);
    }

    protected override Formula LogRatios(double[] parameters, Formula distance, Formula alongSkew, double[] squaredSkew)
    {
        Formula degrees = parameters;
        return Array.ConvertAll(parameters, LogScale) - (0.5 * (degrees + Width) * (1 + (distance / degrees)).Log());
    }

    /// <summary><see cref="Condition"/>, vectorised over a tile.</summary>
    public override void Infer(Span<double> distances, Columns<double> expectations, double squaredSkew)
    {
        double degrees = Parameter;
        Span<double> w = expectations[Posterior.WColumn], mixing = expectations[Posterior.MixingColumn];
        TensorPrimitives.MinNumber(distances, LargestDistance, distances);
        Kernel.Native.Rescale(distances, 1 / degrees, 1);
        TensorPrimitives.Divide((degrees + Width) / degrees, distances, w);
        Kernel.Native.Log(distances);
        TensorPrimitives.Add(w, distances, mixing);
        Kernel.Native.Rescale(mixing, 1, -_meanLogW - 1);
        Kernel.Native.Rescale(distances, -0.5 * (degrees + Width), _logScale);
    }

    // The statistic is E[w - log w - 1], and the equation is the last of Nguyen and Forbes (A.4).
    public override double Maximize(double statistic) =>
        fixedDegrees ?? 2 * GammaFunctions.SolveShape(statistic, LeastDegrees / 2, MostDegrees / 2);

    public override (double V, double W) Sample(Random random) =>
        (0, Math.Max(Gamma.Sample(random, Parameter / 2, Parameter / 2), 1e-100));

    public override (double V, double W, double LogDensity) At(double value) =>
        (0, value, Gamma.PDFLn(Parameter / 2, Parameter / 2, value));

    public override double? MeanInverseW(int given, double distance) =>
        Parameter + given > 2 ? (Parameter + distance) / (Parameter + given - 2) : double.PositiveInfinity;

    public override void Prepare(double parameter)
    {
        base.Prepare(parameter);
        _logScale = LogScale(Parameter);
        _meanLogW = SpecialFunctions.DiGamma((Parameter / 2) + (Width / 2.0)) - Math.Log(Parameter / 2);
    }

    private double LogScale(double degrees)
    {
        double half = degrees / 2, raised = half + (Width / 2.0);
        return SpecialFunctions.GammaLn(raised) - SpecialFunctions.GammaLn(half) - (Width / 2.0 * Math.Log(half));
    }
}
