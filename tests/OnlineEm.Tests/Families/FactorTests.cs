using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Expectation;
using OnlineEm.Families.Factor;
using OnlineEm.Families.Product;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Families;

public class FactorTests
{
    private static readonly FactorMixture Truth = (FactorMixture)FamilyCase.All["factor"].Truth;

    private static TrainingOptions ToConvergence => new() { NumberOfClusters = 1, Seed = 0, Tolerance = 1e-13 };

    // From scikit-learn's FactorAnalysis(factors, tol=1e-12, svd_method="lapack") on the same table.
    [Theory]
    [InlineData(9, 1, -6.103477994450762, 0.18453356, 0.30102745)]
    [InlineData(12, 3, -8.797233891144963, 0.07068274, 0.34457144)]
    public void One_cluster_agrees_with_scikit_learn(int width, int factors, double logLikelihood, double first, double last)
    {
        long state = 1;
        double Uniform() => ((state = state * 16807 % int.MaxValue) / (double)int.MaxValue) - 0.5;
        double[] rows = [.. Enumerable.Range(0, 400).Select(_ => (double[])[Uniform(), Uniform(), Uniform()]).SelectMany(
            _ => Enumerable.Range(0, width),
            (hidden, j) => j + hidden.Select((z, f) => z * Math.Cos((j * (f + 1.0)) + f)).Sum() + ((1 + (0.1 * j)) * Uniform()))];

        FactorMixture fitted = new FactorFamily(factors) { IsRegularized = false }.Fit(rows, width, ToConvergence);

        Close.To(logLikelihood, fitted.Report.MeanLogLikelihood, 1e-10);
        Close.To([first, last], [fitted.GetNoiseVariances(0)[0], fitted.GetNoiseVariances(0)[^1]], 1e-5);
        Assert.Equal((width * (2 + factors)) - (factors * (factors - 1) / 2), fitted.NumberOfParameters);
    }

    // The slightest noise makes the Woodbury formula cancel, so those rows take the stable path.
    [Theory]
    [InlineData(3, 5, 1)]
    [InlineData(7, 1, 1)]
    [InlineData(33, 9, 1)]
    [InlineData(130, 3, 1)]
    [InlineData(12, 2, 1e-6)]
    public void Densities_and_imputed_cells_are_those_of_the_dense_covariance(int width, int factors, double noise)
    {
        FactorMixture model = Draw(new Random(width), clusters: 2, width, factors, separation: 0.2, noise);
        DenseFactorModel[] dense = [new(model, 0), new(model, 1)];
        var gaussian = new GaussianMixture(
            model.Weights, [.. dense.Select(one => one.Mean)], [.. dense.Select(one => one.Covariance.ToArray())]);
        double[] rows = model.Sample(50, new Random(1));
        rows = [.. rows[..(25 * width)], .. WithGaps(rows[(25 * width)..], width, 0.3)];
        double[] expected = [.. rows.Chunk(width).Select(row =>
            PlainGaussianEm.LogSumExp([.. dense.Select(one => Math.Log(0.5) + one.LogDensity(row))]))];

        Close.To(expected, LogDensities(model, rows), 1e-8);
        Close.To(expected, rows.Chunk(width).Select(row => model.LogDensity(row)), 1e-8);
        Close.To(gaussian.GetVariances(1), model.GetVariances(1));
        Close.To(dense[1].Covariance.Cholesky().DeterminantLn, model.Model.Only<FactorBlock>().LogDeterminant(1), 1e-8);
        Assert.All(rows.Chunk(width), row =>
        {
            double[] filled = new double[width];
            gaussian.Impute(row, filled);
            model.Impute(row, row);
            Close.To(filled, row, 1e-7);
        });
    }

    [Fact]
    public void A_fit_with_gaps_is_a_stationary_point_of_the_observed_likelihood()
    {
        double[] rows = WithGaps(Draw(new Random(1), 1, 7, 2).Sample(300, new Random(2)), 7, 0.2);
        FactorMixture fitted = new FactorFamily { IsRegularized = false }.Fit(rows, 7, ToConvergence);
        double Moved(int parameter, double step)
        {
            double[] numbers = [.. fitted.GetMean(0), .. fitted.GetNoiseVariances(0), .. fitted.GetLoadings(0).Cast<double>()];
            numbers[parameter] += step;
            double[,] loadings = CreateMatrix.DenseOfRowArrays(numbers[14..].Chunk(2)).ToArray();
            var moved = new FactorMixture([1], [numbers[..7]], [loadings], [numbers[7..14]]);
            return rows.Chunk(7).Average(new DenseFactorModel(moved, 0).LogDensity);
        }

        Assert.All(Enumerable.Range(0, 28), parameter =>
            Close.To(0, (Moved(parameter, 1e-5) - Moved(parameter, -1e-5)) / 2e-5, 1e-5));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Units_and_offsets_change_no_membership(bool isRegularized)
    {
        double[] units = [1e-9, 1, 3e7, 0.01, 1e12, 5], rows = WithGaps(Truth.Sample(400, new Random(1)), 6, 0.05);
        rows = [.. rows.Select(cell => Math.Round(cell, 1))];
        double[] Posteriors(double[] table)
        {
            double[] posteriors = new double[800];
            new FactorFamily { IsRegularized = isRegularized }.Fit(table, 6, new() { NumberOfClusters = 2, Seed = 0 })
                .ScoreRows(table, new double[400], posteriors);
            return posteriors;
        }

        Close.To(Posteriors(rows), Posteriors(rows.MapRows(6, row => row.Zip(units, (x, unit) => (x + 1e5) * unit))), 1e-5);
    }

    [Theory]
    [InlineData(60, 768, 0.5)]
    [InlineData(900, 100, 0.5)]
    public void Groups_are_found_in_wide_rows(int count, int width, double separation)
    {
        FactorMixture truth = Draw(new Random(width), 3, width, 2, separation, loading: 0.3);
        double[] rows = truth.Sample(count, new Random(1));
        Assert.All(Enumerable.Range(0, 3), seed =>
        {
            FactorMixture fitted = new FactorFamily().Fit(rows, width, new() { NumberOfClusters = 3, Seed = seed });
            Assert.Equal(3, rows.Chunk(width).Select(row => (truth.Predict(row), fitted.Predict(row))).Distinct().Count());
            Assert.Equal(3, rows.Chunk(width).Select(row => fitted.Predict(row)).Distinct().Count());
            Assert.Empty(fitted.Report.Warnings);
        });
    }

    public static TheoryData<string> Algorithms => [.. Cross.AlgorithmNames];

    // The contract tests fit by maximum likelihood, on complete rows.
    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_algorithm_recovers_the_truth_when_regularised_and_with_gaps(string algorithm)
    {
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0, Algorithm = Cross.Algorithm(algorithm) };
        options.MaximumNumberOfPasses = algorithm is "row-by-row" or "single-pass" ? 1 : 30;
        options.MemoryBudget = algorithm == "single-pass" ? 100_000 : options.MemoryBudget;
        Mixture fitted = new FactorFamily().Fit(WithGaps(Truth.Sample(8000, new Random(1)), 6, 0.05), 6, options).Reloaded();

        double[] fresh = Truth.Sample(10_000, new Random(2));
        double divergence = LogDensities(Truth, fresh).Average() - LogDensities(fitted, fresh).Average();
        Assert.InRange(divergence, -0.002, algorithm == "row-by-row" ? 0.06 : 0.015);
    }

    [Fact]
    public void A_cluster_that_gets_no_rows_keeps_its_noise_through_updates()
    {
        double[] near = Generate.Groups(1, 200, 5, 1, 0), far = Generate.Groups(2, 100, 5, 2, 1000);
        FactorMixture fitted = new FactorFamily(1).Fit([.. near, .. far], 5, new() { NumberOfClusters = 2, Seed = 0 });
        Mixture updated = Enumerable.Range(0, 20).Aggregate((Mixture)fitted, (model, _) => model.Update(near));
        Close.To(fitted.GetVariances(1), ((FactorMixture)updated).GetVariances(1), 0.01);
    }

    [Fact]
    public void Groups_that_differ_only_in_their_factors_are_found()
    {
        FactorMixture truth = Draw(new Random(1), 3, 20, 2, separation: 0);
        double[] rows = truth.Sample(1500, new Random(2));
        FactorMixture fitted = new FactorFamily().Fit(rows, 20, new() { NumberOfClusters = 3, Seed = 0 });
        Assert.True(fitted.Report.LogLikelihood > LogDensities(truth, rows).Sum());
    }

    // A pile of equal rows has no residual variance, so its noise is the pooled share and the rounding variance alone.
    [Fact]
    public void A_pile_of_equal_rows_is_a_cluster_and_no_spike()
    {
        double[] spread = [.. Draw(new Random(1), 1, 8, 2, noise: 9).Sample(300, new Random(2)).Select(x => 50 + Math.Round(x))];
        double[] rows = [.. spread, .. new double[100 * 8]];
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0 };
        FactorMixture fitted = new FactorFamily().Fit(rows, 8, options);

        double rounding = 1 / Math.Tau, kept = 1 - (0.25 * 3 / 303);
        IEnumerable<double> residuals = fitted.GetNoiseVariances(0).Select(noise => (noise - rounding) / kept);
        Close.To([0.75, 0.25], fitted.Weights);
        Close.To(residuals.Select(residual => (0.75 * residual * 3 / 103) + rounding), fitted.GetNoiseVariances(1));
        Assert.Empty(fitted.Report.Warnings);
        Assert.True(new FactorFamily { IsRegularized = false }.Fit(rows, 8, options).Warns(MixtureWarningKind.CollapsedCluster));
    }

    [Fact]
    public void A_repeated_column_is_a_Heywood_case_only_under_maximum_likelihood()
    {
        double[] rows = Truth.Sample(300, new Random(1)).MapRows(6, row => row.Append(row[0]).Select(x => Math.Round(x, 1)));
        FactorMixture plain = new FactorFamily { IsRegularized = false }.Fit(rows, 7, ToConvergence);

        Assert.True(plain.Warns(MixtureWarningKind.CollapsedCluster));
        Assert.InRange(new FactorFamily().Fit(rows, 7, ToConvergence).GetNoiseVariances(0)[6], 0.01 / Math.Tau, 0.01);
    }

    [Fact]
    public void Statistics_in_opposite_bases_pool_to_the_means_and_variances_of_all_the_rows()
    {
        double[,] loadings = Truth.GetLoadings(0), opposite = (-CreateMatrix.DenseOfArray(loadings)).ToArray();
        double[] noise = Truth.GetNoiseVariances(0);
        var model = new FactorMixture([1, 1], [Truth.GetMean(0), Truth.GetMean(1)], [loadings, opposite], [noise, noise]);
        double[] rows = model.Sample(500, new Random(1));
        MixtureModel one = model.Model.Select([0]);
        one.Maximize(EStep.Of(model.Model, Block(rows, 6).All, new Workers(1, default)).Pooled());

        FactorBlock pooled = one.Only<FactorBlock>();
        Assert.All(Enumerable.Range(0, 6), j =>
        {
            double[] column = [.. rows.Chunk(6).Select(row => row[j])];
            double mean = column.Average();
            Close.To(mean, pooled.Mean(0)[j]);
            Close.To(column.Average(x => (x - mean) * (x - mean)), pooled.Noise(0)[j] + pooled.Communality(0, j));
        });
    }

    [Fact]
    public void A_partition_alone_fits_a_block_of_a_product_better_than_the_truth()
    {
        FactorMixture truth = Draw(new Random(1), 2, 30, 2, separation: 2);
        double[] wide = truth.Sample(600, new Random(2)), first = Generate.Normals(new Random(4), 600);
        RowBlock rows = Block([.. wide.Chunk(30).SelectMany((row, i) => row.Prepend(first[i]))], 31);
        var family = new ProductFamily([(new GaussianFamily(), 1), (new FactorFamily(), 30)]);
        MixtureModel model = family.CreateModel(family.MeasureColumns(rows.All, new RowShuffle(rows, new Random(3))), 2);
        var workers = new Workers(1, default);

        new Partition([.. wide.Chunk(30).Select(row => truth.Predict(row))]).Fit(model, rows.All, workers);

        // At the maximum, the expected gain is half the number of parameters (Wilks).
        double gain = EStep.Of(model, rows.All, workers).LogLikelihood - LogDensities(truth, wide).Sum()
            + first.Sum(x => 0.5 * (Math.Log(Math.Tau) + (x * x)));
        Assert.InRange(gain / model.FreeParameters, 0.3, 0.7);
    }

    [Fact]
    public void Loadings_of_zero_are_not_a_trap()
    {
        double[] rows = Draw(new Random(1), 1, 10, 2).Sample(500, new Random(2));
        TrainingOptions options = ToConvergence;
        options.InitialMixture = new FactorMixture([1], [new double[10]], [new double[10, 2]], [[.. Enumerable.Repeat(1.0, 10)]]);
        var family = new FactorFamily { IsRegularized = false };
        Close.To(family.Fit(rows, 10, ToConvergence).Report.LogLikelihood, family.Fit(rows, 10, options).Report.LogLikelihood);
    }

    [Fact]
    public void Wrong_settings_and_parameters_are_named()
    {
        static string Refusal(double[,] loadings, double[] noise) =>
            Assert.ThrowsAny<ArgumentException>(() => new FactorMixture([1], [[0, 0]], [loadings], [noise])).Message;

        Assert.Contains("NumberOfFactors", Assert.ThrowsAny<ArgumentException>(() => new FactorFamily(0)).Message);
        Assert.Contains("2 rows", Refusal(new double[3, 1], [1, 1]));
        Assert.Contains("finite", Refusal(new[,] { { 1 }, { double.NaN } }, [1, 1]));
        Assert.Contains("positive", Refusal(new double[2, 1], [1, 0]));
        Assert.Contains("one variance per column", Refusal(new double[2, 1], [1]));
        Assert.Contains("at least 1e-10", Refusal(new[,] { { 1.0 }, { 1 } }, [1, 1e-12]));
    }

    private static FactorMixture Draw(
        Random random, int clusters, int width, int factors, double separation = 1, double noise = 1, double loading = 1)
    {
        T[] Each<T>(Func<T> draw) => [.. Enumerable.Range(0, clusters).Select(_ => draw())];
        return new FactorMixture(
            Each(() => 1.0),
            Each(() => Generate.Normals(random, width, 0, separation)),
            Each(() => CreateMatrix.Dense(width, factors, Generate.Normals(random, width * factors, 0, loading)).ToArray()),
            Each(() => Enumerable.Range(0, width).Select(_ => noise * (0.5 + random.NextDouble())).ToArray()));
    }

    /// <summary>Blanks cells at random, but leaves each row at least one.</summary>
    private static double[] WithGaps(double[] rows, int width, double share)
    {
        var random = new Random(0);
        bool IsKept(int at) => at % width == at / width % width || random.NextDouble() >= share;
        return [.. rows.Select((cell, at) => IsKept(at) ? cell : double.NaN)];
    }

    private static RowBlock Block(double[] rows, int width)
    {
        var block = new RowBlock(width);
        Array.ForEach([.. rows.Chunk(width)], row => block.Add(new Row(row), 1));
        return block;
    }
}
