using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using OnlineEm.Model;

namespace OnlineEm.Families.Latent;

// Predicts missing cells. Given v and w a row is normal, so a cell's law is a mixture of normals over their posterior.
internal sealed partial class LatentBlock : IConditional
{
    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        Regression given = Regress(component, row);
        LatentQuadrature latent = given.Latent;
        foreach ((int a, int j) in given.Missing.Index())
        {
            (double centre, double skew) = (given.Centres[j], given.Skews[j]);
            double variance = Math.Max(given.Covariance[IsDiagonal ? a : a * (given.Missing.Length + 1)], 1e-300);
            double meanV = latent.Expect(node => node.V);
            double Deviation(LatentQuadrature.Node node) =>
                double.Hypot(Math.Sqrt(variance) / Math.Sqrt(node.W), node.Blur * skew);
            laws[j] = new(
                centre + (meanV * skew),
                (variance * latent.MeanInverseW) + latent.Expect(node => Math.Pow((node.V - meanV) * skew, 2)),
                value => latent.Expect(node => Normal.CDF(centre + (node.V * skew), Deviation(node), value)));
        }
    }

    public bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights)
    {
        if (TensorPrimitives.IsInfinityAny(row))
        {
            return false;
        }

        for (int k = 0; k < Count; k++)
        {
            Regression given = Regress(k, row);
            weights[k] = Math.Log(weights[k]) + given.Latent.LogRatio - (0.5 * given.LogDeterminant);
        }

        TensorPrimitives.Subtract(weights, TensorPrimitives.Max<double>(weights), weights);
        TensorPrimitives.SoftMax(weights, weights);
        return true;
    }

    public bool TryDraw(int component, Span<double> row, Random random)
    {
        Regression given = Regress(component, row);
        (double v, double w, double blur) = given.Latent.Values[Draw.Index(given.Latent.Shares, random.NextDouble())];
        v += Normal.Sample(random, 0, blur);
        double[] noise = new double[Width];
        SampleNoise(component, random, noise);
        double[] explained = Explained(component, noise, given.Missing);
        foreach (int j in given.Missing)
        {
            row[j] = given.Centres[j] + (v * given.Skews[j]) + ((noise[j] - explained[j]) / Math.Sqrt(w));
        }

        return true;
    }

    /// <summary>Regresses the missing cells on the given ones, under Σ.</summary>
    private Regression Regress(int component, ReadOnlySpan<double> row)
    {
        double[] centres = row.ToArray(), direction = new double[Width];
        int[] missing = [.. Enumerable.Range(0, Width).Where(j => double.IsNaN(centres[j]))];
        int given = Varying.Except(missing).Count();
        double[] covariance = new double[missing.Length * missing.Length];
        Array.ForEach(_constantColumns, j => centres[j] = Mean(component)[j]);
        double logDeterminant =
            LogDeterminant(component) - Factor(component).Complete(centres, missing, Mean(component), covariance);

        // With its gaps at their conditional means, a vector has the same products under Σ⁻¹ as its given cells have alone.
        double[] skew = Explained(component, Skew(component), missing), deviation = new double[Width];
        Factor(component).Solve(skew, direction);
        TensorPrimitives.Subtract(centres, Mean(component), deviation);
        var latent = new LatentQuadrature(_variables[component], given, Factor(component).Distance(centres, Mean(component)),
            TensorPrimitives.Dot<double>(direction, deviation), TensorPrimitives.Dot<double>(direction, skew));
        TensorPrimitives.Subtract(Skew(component), skew, skew);
        return new(missing, centres, skew, covariance, logDeterminant, latent);
    }

    /// <summary>A vector with its missing cells replaced by what its others predict of them, about a mean of zero.</summary>
    private double[] Explained(int component, ReadOnlySpan<double> vector, int[] missing)
    {
        double[] completed = vector.ToArray();
        Array.ForEach(missing, j => completed[j] = double.NaN);
        Factor(component).Complete(completed, missing, new double[Width], new double[missing.Length * missing.Length]);
        return completed;
    }

    /// <summary>A missing cell is its centre + v x its skew + noise of this covariance / √w.</summary>
    /// <remarks>The determinant is that of Σ over the given cells.</remarks>
    private sealed record Regression(
        int[] Missing, double[] Centres, double[] Skews, double[] Covariance, double LogDeterminant, LatentQuadrature Latent);
}
