using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Tests.Families;

public class MissingCellTests
{
    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void A_Gaussian_step_takes_the_exact_conditional_expectations(CovarianceShape shape)
    {
        double[] complete = Generate.Blobs(1, 300, 5, 2),
            rows = Blank(complete, 0.3, seed: 1);
        double[][] seen = [.. rows.Chunk(5).Where(row => !row.All(double.IsNaN))];
        GaussianMixture start = new GaussianFamily(shape).Fit(complete, 5, new() { NumberOfClusters = 2, Seed = 0 });
        Matrix<double>[] sums = PlainGaussianEm.Sums(start, []);
        foreach (double[] row in seen)
        {
            var parts = Enumerable.Range(0, 2).Select(k => Condition(start, k, row)).ToArray();
            double[] joints = [.. parts.Select(part => part.LogJoint)],
                posteriors = PlainGaussianEm.Softmax(joints),
                imputed = new double[5];
            start.Impute(row, imputed);
            Close.To(PlainGaussianEm.LogSumExp(joints), start.LogDensity(row));
            Close.To((posteriors[0] * parts[0].Mean) + (posteriors[1] * parts[1].Mean), imputed);
            for (int k = 0; k < 2; k++)
            {
                Vector<double> extended = CreateVector.Dense<double>([1, .. parts[k].Mean]);
                sums[k] +=
                    posteriors[k]
                    * (extended.OuterProduct(extended) + CreateMatrix.Dense<double>(1, 1).DiagonalStack(parts[k].Covariance));
            }
        }

        GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, 5, PlainGaussianEm.From(start, new BatchEm(), passes: 1));

        Close.To(PlainGaussianEm.Maximize(sums, shape, start), fitted);
        Close.To(seen.Sum(row => start.LogDensity(row)), fitted.Report.LogLikelihoodTrace[0]);
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Deviations_are_given_the_observed_cells_alone(CovarianceShape shape)
    {
        double[] complete = Generate.Blobs(1, 300, 5, 3),
            deviations = new double[5];
        GaussianMixture model = new GaussianFamily(shape).Fit(complete, 5, new() { NumberOfClusters = 2, Seed = 0 });
        foreach (double[] row in Blank(complete, 0.3, seed: 1).Chunk(5).Where(row => row.Count(double.IsFinite) > 1))
        {
            model.GetDeviations(row, deviations);
            foreach (int j in Enumerable.Range(0, 5).Where(j => !double.IsNaN(row[j])))
            {
                var given = Condition(model, model.Predict(row), [.. row.Select((cell, i) => i == j ? double.NaN : cell)]);
                Close.To((row[j] - given.Mean[j]) / Math.Sqrt(given.Covariance[j, j]), deviations[j]);
            }
        }
    }

    [Fact]
    public void Imputing_penguins_beats_column_means_by_35_percent()
    {
        double[] complete = Table.Penguins.Rows;
        double[] deviations =
        [
            .. Enumerable.Range(0, 4).Select(j => complete.Chunk(4).Select(row => row[j]).StandardDeviation()),
        ];
        double ours = 0,
            theirs = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            double[] rows = Blank(complete, 0.15, seed),
                imputed = [.. rows];
            GaussianMixture fitted = new GaussianFamily().Fit(rows, 4, new() { NumberOfClusters = 3, Seed = seed });
            double[] means =
            [
                .. Enumerable.Range(0, 4).Select(j => rows.Chunk(4).Select(row => row[j]).Where(double.IsFinite).Average()),
            ];
            for (int i = 0; i < rows.Length; i += 4)
            {
                fitted.Impute(imputed.AsSpan(i, 4), imputed.AsSpan(i, 4));
            }

            int[] gaps = [.. Enumerable.Range(0, rows.Length).Where(i => double.IsNaN(rows[i]))];
            ours += gaps.Sum(i => Math.Pow((imputed[i] - complete[i]) / deviations[i % 4], 2));
            theirs += gaps.Sum(i => Math.Pow((means[i % 4] - complete[i]) / deviations[i % 4], 2));
        }

        Assert.InRange(Math.Sqrt(ours / theirs), 0, 0.65);
    }

    public static TheoryData<string> Families(bool allowMissing) =>
        [.. FamilyCase.All.Where(one => one.Value.Truth.Family.Support.AllowsMissing == allowMissing).Select(one => one.Key)];

    [Theory]
    [MemberData(nameof(Families), true)]
    public void Missing_cells_are_marginalised_and_a_blank_row_gets_the_weights(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] complete = family.Truth.Sample(8000, new Random(1)),
            rows = Blank(complete, 0.15, seed: 2),
            posteriors = new double[2];

        Mixture fitted = family.Fit(rows, width, new() { NumberOfClusters = 2, Seed = 0 });

        Close.To(
            ContractTests.LogDensities(family.Truth, complete).Average(),
            ContractTests.LogDensities(fitted, complete).Average(),
            0.003
        );
        Close.To(rows.Chunk(width).Sum(row => fitted.LogDensity(row)), fitted.Report.LogLikelihood);
        Assert.Equal(rows.Chunk(width).Count(row => row.All(double.IsNaN)), fitted.Report.RowsSkipped);
        Close.To(0, fitted.GetPosteriors([.. Enumerable.Repeat(double.NaN, width)], posteriors));
        Close.To(fitted.Weights, posteriors);
    }

    [Fact]
    public void The_families_that_are_documented_to_take_missing_cells_do() =>
        Assert.Equal(
            ["bernoulli", "beta", "categorical", "exponential", "factor", "gamma", "gaussian", "poisson", "product", "table"],
            FamilyCase.All.Keys.Where(name => FamilyCase.All[name].Truth.Family.Support.AllowsMissing).Order()
        );

    [Fact]
    public void An_independent_column_that_is_missing_is_left_out()
    {
        Close.To(
            new PoissonMixture(
                [3, 1],
                [
                    [2],
                    [5],
                ]
            ).LogDensity([4]),
            new PoissonMixture(
                [3, 1],
                [
                    [9, 2],
                    [1, 5],
                ]
            ).LogDensity([double.NaN, 4])
        );
        Close.To(
            [2, 3],
            new PoissonFamily().Fit([1, double.NaN, 3, 2, double.NaN, 4], 2, new() { NumberOfClusters = 1 }).GetMeans(0)
        );
    }

    [Theory]
    [MemberData(nameof(Families), false)]
    public void Other_families_skip_the_row_and_count_it(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] rows = Blank(family.Truth.Sample(300, new Random(1)), 0.05, seed: 3);
        double[][] incomplete = [.. rows.Chunk(width).Where(row => row.Any(double.IsNaN))];
        Mixture fitted = family.Fit(rows, width, new() { NumberOfClusters = 2, Seed = 0 });
        Assert.Equal((300, incomplete.Length), (fitted.Report.RowsRead, fitted.Report.RowsSkipped));
        Assert.True(fitted.Warns(MixtureWarningKind.SkippedRows));
        Assert.Equal(double.NaN, fitted.LogDensity(incomplete[0]));
    }

    private static double[] Blank(double[] rows, double share, int seed)
    {
        var random = new Random(seed);
        return [.. rows.Select(cell => random.NextDouble() < share ? double.NaN : cell)];
    }

    /// <summary>The textbook formulas, from the blocks of the covariance.</summary>
    private static (double LogJoint, Vector<double> Mean, Matrix<double> Covariance) Condition(
        GaussianMixture model,
        int k,
        double[] row
    )
    {
        int[] seen = [.. Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j]))];
        Matrix<double> pick = CreateMatrix.Dense<double>(seen.Length, row.Length, (a, j) => seen[a] == j ? 1 : 0);
        Matrix<double> covariance = CreateMatrix.DenseOfArray(model.GetCovariance(k)),
            among = pick * covariance * pick.Transpose();
        Matrix<double> gain = covariance * pick.Transpose() * among.Inverse();
        Vector<double> mean = CreateVector.Dense(model.GetMean(k)),
            observed = CreateVector.Dense<double>([.. seen.Select(j => row[j])]);
        double marginal = PlainGaussianEm.LogDensity(
            new GaussianMixture(
                [1],
                [
                    [.. pick * mean],
                ],
                [among.ToArray()]
            ),
            [.. observed]
        );
        return (
            Math.Log(model.Weights[k]) + marginal,
            mean + (gain * (observed - (pick * mean))),
            covariance - (gain * pick * covariance)
        );
    }
}
