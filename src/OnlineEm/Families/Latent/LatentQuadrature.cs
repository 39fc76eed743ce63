using System.Numerics.Tensors;

namespace OnlineEm.Families.Latent;

/// <summary>The posterior of v and w given some of a row's cells, on an even grid of the mixing variable's logarithm.</summary>
internal sealed class LatentQuadrature
{
    private const int Nodes = 400;
    private const int Halvings = 60;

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
        double first = Boundary(peak, -Reach, Matters), step = (Boundary(peak, Reach, Matters) - first) / (Nodes - 1);
        double[] grid = [.. Enumerable.Range(0, Nodes).Select(i => first + (i * step))];
        Values = Array.ConvertAll(grid, at => (variable.At(Math.Exp(at)).V, variable.At(Math.Exp(at)).W));
        Shares = Array.ConvertAll(grid, at => Math.Exp(LogJoint(at) - top));
        double total = TensorPrimitives.Sum<double>(Shares);
        TensorPrimitives.Divide(Shares, total, Shares);
        LogRatio = top + Math.Log(total * step);
    }

    public (double V, double W)[] Values { get; }

    /// <summary>The posterior probability of each of the <see cref="Values"/>.</summary>
    public double[] Shares { get; }

    /// <summary>The <see cref="Posterior.LogRatio"/> of the given cells.</summary>
    public double LogRatio { get; }

    public double Expect(Func<double, double, double> figure) =>
        Values.Zip(Shares, (value, share) => share * figure(value.V, value.W)).Sum();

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
}
