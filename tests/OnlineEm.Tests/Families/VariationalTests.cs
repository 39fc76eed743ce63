using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests.Families;

public class VariationalTests
{
    private static readonly double[][] ScikitLearn =
    [
        .. File.ReadLines(Checkout.PathOf("tests/Data/variational.csv"))
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()),
    ];

    public static TheoryData<int> Cases => [.. Enumerable.Range(0, 6)];

    public static TheoryData<string> Algorithms => Cross.Algorithms;

    [Theory]
    [MemberData(nameof(Cases))]
    public void From_the_same_start_and_priors_it_equals_scikit_learn(int line)
    {
        (double[] expected, double[][] rows) = (ScikitLearn[line], [.. Table.Iris.Rows.Chunk(4)]);
        var prior = new VariationalPrior
        {
            IsDirichletProcess = expected[0] == 1,
            Concentration = expected[1],
            MeanPrecision = expected[2],
            DegreesOfFreedom = expected[3],
            CovarianceScale = expected[4],
        };
        double[,] unit = CreateMatrix.DenseIdentity<double>(4).ToArray();
        var start = new GaussianMixture([1, 1, 1, 1], [rows[0], rows[60], rows[110], rows[140]], [unit, unit, unit, unit]);

        GaussianMixture fitted = new GaussianFamily { Prior = prior }.Fit(Table.Iris.Rows, 4,
            new() { InitialMixture = start, Algorithm = new BatchEm(), MaximumNumberOfPasses = (int)expected[5], Tolerance = 0 });

        (int[] all, double[] posteriors) = ([0, 1, 2, 3], new double[4]);
        fitted.Reloaded().GetPosteriors(rows[70], posteriors);
        IEnumerable<double> covariances = all.SelectMany(k => fitted.GetCovariance(k).Cast<double>());
        Close.To(expected[7..], [.. fitted.Weights, .. all.SelectMany(fitted.GetMean), .. covariances, .. posteriors], 1e-8);

        // Its bound is taken half a step earlier, which matters only before convergence.
        Assert.InRange(fitted.LowerBound.Value - expected[6], -1e-7, expected[5] > 3 ? 1e-7 : 20);
    }

    [Theory]
    [InlineData(1, CovarianceShape.Full)]
    [InlineData(5, CovarianceShape.Full)]
    [InlineData(5, CovarianceShape.Diagonal)]
    public void With_one_cluster_the_bound_is_the_marginal_likelihood(int width, CovarianceShape shape)
    {
        double[] rows = Generate.Blobs(4, 60, width, 2, 1);
        var family = new GaussianFamily(shape) { Prior = new() { IsDirichletProcess = false, MeanPrecision = 0.3 } };

        double bound = family.Fit(rows, width, new() { NumberOfClusters = 1 }).LowerBound.Value;

        // Murphy (2007), "Conjugate Bayesian analysis of the Gaussian distribution", (266).
        double Evidence(Matrix<double> x)
        {
            (int n, int d) = (x.RowCount, x.ColumnCount);
            Matrix<double> centred = x - Vector<double>.Build.Dense(n, 1).OuterProduct(x.ColumnSums() / n);
            Matrix<double> scatter = centred.TransposeThisAndMultiply(centred), prior = scatter / (n - 1);
            double Gammas(double degrees) =>
                Enumerable.Range(0, d).Sum(j => MathNet.Numerics.SpecialFunctions.GammaLn((degrees - j) / 2));
            return Gammas(width + n) - Gammas(width) + (0.5 * d * (Math.Log(0.3 / (0.3 + n)) - (n * Math.Log(Math.PI))))
                + (0.5 * ((width * Math.Log(prior.Determinant())) - ((width + n) * Math.Log((prior + scatter).Determinant()))));
        }

        Matrix<double> all = CreateMatrix.DenseOfRowArrays(rows.Chunk(width));
        Matrix<double>[] parts =
            shape == CovarianceShape.Full ? [all] : [.. all.EnumerateColumns().Select(x => x.ToColumnMatrix())];
        Close.To(parts.Sum(Evidence), bound);
    }

    [Theory]
    [InlineData(300, 2, true, CovarianceShape.Full)]
    [InlineData(20_000, 2, true, CovarianceShape.Full)]
    [InlineData(5000, 6, false, CovarianceShape.Full)]
    [InlineData(5000, 6, true, CovarianceShape.Diagonal)]
    public void Spare_clusters_empty_out(int rowsEach, int width, bool isProcess, CovarianceShape shape)
    {
        double[] rows = Generate.Groups(1, rowsEach, width, 1, 0, 6, 12);
        var family = new GaussianFamily(shape) { Prior = new() { IsDirichletProcess = isProcess } };

        GaussianMixture fitted = family.Fit(rows, width, new() { NumberOfClusters = 10, Seed = 0 });

        Assert.All(fitted.Weights.Take(3), weight => Assert.Equal(1.0 / 3, weight, 0.01));
        Assert.Empty(fitted.Report.Warnings);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_algorithm_reaches_the_same_bound(string algorithm)
    {
        (double[] rows, var family) = (Generate.Blobs(2, 3000, 3, 3, 6), new GaussianFamily { Prior = new() });
        double Bound(EmAlgorithm own) =>
            family.Fit(rows, 3, new() { NumberOfClusters = 3, Seed = 0, Algorithm = own }).LowerBound.Value / 3000;

        Assert.Equal(Bound(new BatchEm()), Bound(Cross.Algorithm(algorithm)), 0.01);
    }

    [Fact]
    public void An_update_of_a_saved_model_keeps_the_prior()
    {
        double[] rows = Generate.Normals(new Random(1), 40, 0, 1), more = Generate.Normals(new Random(2), 10, 5, 1);
        var family = new GaussianFamily { Prior = new() { MeanPrecision = 30 } };

        var updated = (GaussianMixture)family.Fit(rows, 1, new() { NumberOfClusters = 1 }).Reloaded().Update(more);

        Close.To(((30 * rows.Average()) + rows.Sum() + more.Sum()) / 80, updated.GetMean(0)[0]);
        Assert.Null(updated.LowerBound);
    }

    [Fact]
    public void Gaps_and_a_constant_column_leave_the_bound_rising()
    {
        var random = new Random(1);
        double[] rows = Generate.Blobs(3, 600, 3, 3)
            .MapRows(3, row => [.. row.Select(cell => random.NextDouble() < 0.1 ? double.NaN : cell), 7]);
        double Bound(int passes) => new GaussianFamily { Prior = new() }.Fit(rows, 4,
            new() { Seed = 0, NumberOfStarts = 1, Algorithm = new BatchEm(), MaximumNumberOfPasses = passes, Tolerance = 0 })
            .LowerBound.Value;

        double[] bounds = [.. Enumerable.Range(1, 12).Select(Bound)];

        Assert.All(bounds.Zip(bounds.Skip(1)), pair => Assert.True(pair.Second > pair.First));
    }

    [Fact]
    public void Settings_that_it_lacks_are_refused()
    {
        string Message(GaussianFamily family, ModelSelection selection = null) =>
            Assert.ThrowsAny<ArgumentException>(() => family.Fit(Table.Iris.Rows, 4, new() { Selection = selection })).Message;

        Assert.Contains("full and diagonal", Message(new(CovarianceShape.Tied) { Prior = new() }));
        Assert.Contains("IsRegularized", Message(new() { Prior = new(), IsRegularized = true }));
        Assert.Contains("must exceed 3", Message(new() { Prior = new() { DegreesOfFreedom = 3 } }));
        Assert.Contains("upper bound", Message(new() { Prior = new() }, new(1, 4)));
    }

    [Fact]
    public void The_bound_after_empty_clusters_are_removed_is_that_of_a_fit_with_the_rest()
    {
        double[] rows = Generate.Blobs(1, 600, 2, 3, 8);
        var family = new GaussianFamily { Prior = new VariationalPrior { IsDirichletProcess = false, Concentration = 0.2 } };

        GaussianMixture pruned = family.Fit(rows, 2, new() { NumberOfClusters = 6, Seed = 0, MinimumClusterWeight = 0.01 });

        double? plain = family.Fit(rows, 2, new() { NumberOfClusters = pruned.NumberOfClusters, Seed = 0 }).LowerBound;
        Assert.Equal(plain.Value, pruned.LowerBound.Value, 0.05);
    }
}
