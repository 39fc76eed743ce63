using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Expectation;
using OnlineEm.Families.Factor;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Kernels;

/// <summary>A factor mixture's E-step, against conditioning the joint normal distribution of a row and its factors.</summary>
public class FactorPassTests
{
    private const int Count = 53;

    // The slightest noise makes the downdates cancel, so those rows take the stable path.
    [Theory]
    [InlineData(1, 1, 1, 0.2, 1, false)]
    [InlineData(5, 7, 2, 0.3, 1, false)]
    [InlineData(20, 2, 11, 0.03, 1, false)]
    [InlineData(33, 9, 3, 0.2, 1, false)]
    [InlineData(41, 4, 2, 0, 1, false)]
    [InlineData(6, 3, 2, 0.4, 1e-7, false)]
    [InlineData(26, 5, 9, 0.1, 1, true)]
    [InlineData(9, 3, 2, 0, 1, true)]
    public void Densities_and_statistics_are_those_of_the_joint_normal(
        int width, int factors, int components, double missing, double noise, bool isTied)
    {
        var random = new Random(width);
        var family = new FactorFamily(factors) { IsRegularized = false, IsTied = isTied };
        MixtureModel model = family.CreateModel(ColumnScales.About(Generate.Normals(random, width)), components);
        FactorBlock block = model.Only<FactorBlock>()!;
        for (int k = 0; k < components; k++)
        {
            var own = new Random(isTied ? 0 : k);
            model.Weights[k] = 1.0 / components;
            Generate.Normals(random, width, 0, 0.3).CopyTo(block.Mean(k));
            Generate.Normals(own, width * factors).CopyTo(block.Loadings(k));
            Array.ConvertAll(new double[width], _ => noise * (0.5 + own.NextDouble())).CopyTo(block.Noise(k));
        }

        model.Refresh();
        (var rows, double[] cells) = (new RowBlock(width), new double[width]);
        for (int i = 0; i < Count; i++)
        {
            model.Sample(i % components, random, cells);
            rows.Add(new Row(Array.ConvertAll(cells, cell => random.NextDouble() < missing ? double.NaN : cell)), 1 + (i % 3));
        }

        Statistics totals = EStep.Of(model, rows.All, Workers.For(1, default));

        var given = Enumerable.Range(0, Count)
            .Select(i => Enumerable.Range(0, components)
                .Select(k => Condition(block, k, rows[i].Values.ToArray())).ToArray()).ToArray();
        double[] sums = [.. given.Select(row => PlainGaussianEm.LogSumExp([.. row.Select(one => one.LogDensity)]))];
        double tolerance = noise < 1 ? 1e-6 : 1e-10;
        Close.To(sums.Select((sum, i) => rows.Weights[i] * (sum - Math.Log(components))).Sum(), totals.LogLikelihood, tolerance);
        var layout = (FactorMoments)block.Layout;
        double[] scores = new double[components];
        for (int k = 0; k < components; k++)
        {
            double[] masses = [.. given.Select((row, i) => rows.Weights[i] * Math.Exp(row[k].LogDensity - sums[i]))];
            Vector<double> mean = given.Select((row, i) => row[k].Mean * masses[i]).Aggregate((a, b) => a + b) / masses.Sum();
            Matrix<double> moments = given
                .Select((row, i) => (row[k].Covariance + (row[k].Mean - mean).OuterProduct(row[k].Mean - mean)) * masses[i])
                .Aggregate((a, b) => a + b) / masses.Sum();
            double[] found = totals[k].ToArray();
            Close.To(mean, found[..layout.FactorMean.End], tolerance);
            Close.To(moments.Diagonal().Take(width), found[layout.Variances], tolerance);
            Assert.All(Enumerable.Range(0, factors), f =>
                Close.To(moments.Row(width + f), found[layout.Cross(f).Start..layout.FactorCovariance(f).End], tolerance));
            model.Score(rows[k], scores);
            Close.To(given[k].Select(one => one.LogDensity - Math.Log(components)), scores, tolerance);
        }
    }

    /// <summary>The density of the observed cells, and the distribution of (x, z) given them.</summary>
    private static (double LogDensity, Vector<double> Mean, Matrix<double> Covariance) Condition(
        FactorBlock block, int component, double[] row)
    {
        (int width, int factors) = (block.Width, block.Factors);
        Matrix<double> stacked = CreateMatrix.Dense(width, factors, block.Loadings(component).ToArray())
            .Stack(CreateMatrix.DenseIdentity<double>(factors));
        Matrix<double> joint = stacked.TransposeAndMultiply(stacked)
            + CreateMatrix.DenseOfDiagonalArray([.. block.Noise(component), .. new double[factors]]);
        Vector<double> mean = CreateVector.Dense([.. block.Mean(component), .. new double[factors]]);
        int[] seen = [.. Enumerable.Range(0, width).Where(j => !double.IsNaN(row[j]))];
        if (seen.Length == 0)
        {
            return (0, mean, joint);
        }

        Matrix<double> cross = CreateMatrix.DenseOfRowVectors(seen.Select(j => joint.Row(j)));
        var factor = CreateMatrix.DenseOfColumnVectors(seen.Select(j => cross.Column(j))).Cholesky();
        Vector<double> gap = CreateVector.Dense(seen.Length, a => row[seen[a]] - mean[seen[a]]), solved = factor.Solve(gap);
        return (-0.5 * ((seen.Length * Math.Log(Math.Tau)) + factor.DeterminantLn + (gap * solved)),
            mean + cross.TransposeThisAndMultiply(solved), joint - cross.TransposeThisAndMultiply(factor.Solve(cross)));
    }
}
