using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests.Families;

/// <summary>One cluster of a factor mixture as a plain normal distribution, with Σ = Λ Λ' + Ψ written out.</summary>
internal sealed class DenseFactorModel
{
    public DenseFactorModel(FactorMixture mixture, int cluster)
    {
        Matrix<double> loadings = CreateMatrix.DenseOfArray(mixture.GetLoadings(cluster));
        Mean = mixture.GetMean(cluster);
        Covariance = loadings.TransposeAndMultiply(loadings)
            + CreateMatrix.DenseOfDiagonalArray(mixture.GetNoiseVariances(cluster));
    }

    public double[] Mean { get; }

    public Matrix<double> Covariance { get; }

    /// <summary>The log-density of the cells that are not NaN.</summary>
    public double LogDensity(double[] row)
    {
        int[] seen = [.. Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j]))];
        var factor = CreateMatrix.Dense<double>(seen.Length, seen.Length, (a, b) => Covariance[seen[a], seen[b]]).Cholesky();
        Vector<double> gap = CreateVector.Dense(seen.Length, a => row[seen[a]] - Mean[seen[a]]);
        return -0.5 * ((seen.Length * Math.Log(Math.Tau)) + factor.DeterminantLn + (gap * factor.Solve(gap)));
    }
}
