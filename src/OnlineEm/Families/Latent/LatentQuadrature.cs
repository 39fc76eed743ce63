using System.Numerics.Tensors;

namespace OnlineEm.Families.Latent;

/// <summary>The posterior of v and w given some of a row's cells, on a grid of the mixing variable's logarithm.</summary>
/// <remarks>
/// The nodes are evenly spaced under a hyperbolic sine, so they are dense at the peak and reach far into the tails.
/// </remarks>
internal sealed class LatentQuadrature
{
    private const int Nodes = 400;
    private const int Halvings = 45;

    // The grid lies within this distance of 0, and ends where the log-posterior is this far below its one peak.
    private const double Reach = 200;
    private const double Depth = 60;

    /// <summary>
    /// The figures are those of <see cref="LatentVariable.Infer(double, double, double)"/>, over the given cells.
    /// </summary>
    public LatentQuadrature(LatentVariable variable, int given, double distance, double alongSkew, double squaredSkew)
    {
        double LogJoint(double at)
        {
            (double v, double w, double logPrior) = variable.At(Math.Exp(at));
            return logPrior + at
                + (0.5 * given * Math.Log(w)) - (0.5 * w * (distance - (2 * v * alongSkew) + (v * v * squaredSkew)));
        }

        double peak = Boundary(-Reach, Reach, at => LogJoint(at + 1e-4) > LogJoint(at - 1e-4)), top = LogJoint(peak);
        bool Matters(double at) => LogJoint(at) > top - Depth;
        double left = peak - Boundary(peak, -Reach, Matters), right = Boundary(peak, Reach, Matters) - peak;
        double unit = Math.Max(Math.Min(left, right) / 4, 1e-12), first = -Math.Asinh(left / unit);
        double step = (Math.Asinh(right / unit) - first) / (Nodes - 1), total = 0;
        (Values, Shares) = (new Node[Nodes], new double[Nodes]);
        for (int i = 0; i < Nodes; i++)
        {
            double at = peak + (unit * Math.Sinh(first + (i * step))), width = unit * Math.Cosh(first + (i * step)) * step;
            (double v, double w, _) = variable.At(Math.Exp(at));
            Values[i] = new(v, w, v * width / 2);
            total += Shares[i] = Math.Exp(LogJoint(at) - top) * width;
        }

        TensorPrimitives.Divide(Shares, total, Shares);
        LogRatio = top + Math.Log(total);
        MeanInverseW = variable.MeanInverseW(given, distance) ?? Expect(node => 1 / node.W);
    }

    public Node[] Values { get; }

    /// <summary>The posterior probability of each of the <see cref="Values"/>.</summary>
    public double[] Shares { get; }

    /// <summary>The <see cref="Posterior.LogRatio"/> of the given cells.</summary>
    public double LogRatio { get; }

    public double MeanInverseW { get; }

    public double Expect(Func<Node, double> figure) => Values.Zip(Shares, (node, share) => share * figure(node)).Sum();

    /// <summary>Bisects for the point between two others at which a condition stops holding.</summary>
    private static double Boundary(double inside, double outside, Func<double, bool> holds)
    {
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = holds(middle) ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    /// <summary>A value of v and w. Blurring v by half the distance to the next keeps a mixture over the nodes smooth.</summary>
    internal readonly record struct Node(double V, double W, double Blur);
}
