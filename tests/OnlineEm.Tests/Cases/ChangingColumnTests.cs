using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Cases;

/// <summary>Updates whose columns are not what the first fit, or the known parameters, made of them.</summary>
public class ChangingColumnTests
{
    private static readonly TrainingOptions One = new() { NumberOfClusters = 1, Seed = 0 };

    [Theory]
    [InlineData("gaussian")]
    [InlineData("student-t")]
    [InlineData("skewed-normal")]
    [InlineData("normal-inverse-gaussian")]
    public void A_density_integrates_to_one_while_a_column_is_constant_and_after_it_varies(string name)
    {
        var random = new Random(1);
        Mixture fitted = FamilyCase.All[name].Fit(Generate.Normals(random, 2000).MapRows(1, x => [x[0], 0]), 2, One);
        double[] later = Generate.Normals(random, 40_000);
        Mixture updated = fitted.Reloaded().Update(later);

        Close.To(1, Integral(fitted, secondUnit: 1e-5), 1e-4);
        Close.To(1, Integral(updated, secondUnit: 1), 1e-4);
        Close.To(-Math.Log(2 * Math.PI * Math.E), ContractTests.LogDensities(updated, later).Average(), 0.01);
        Assert.Equal((true, 0), (fitted.Warns(MixtureWarningKind.ConstantColumns), updated.Report.Warnings.Count));
    }

    [Theory]
    [InlineData("exponential", 0, 1e-12)]
    [InlineData("gamma", 0, 1e-9)]
    [InlineData("gamma", 3, 1)]
    [InlineData("beta", 0.5, 0.01)]
    [InlineData("regression", 4, 1e-7)]
    public void Other_families_learn_the_column_and_drop_the_warning(string name, double constant, double unit)
    {
        var random = new Random(1);
        double[] Rows(int count, Func<double> first) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(_ => first())
                    .SelectMany(x => (double[])[x, Beta.Sample(random, 2, 2) + (name == "regression" ? (x - constant) / unit : 0)]),
            ];
        double[] early = Rows(500, () => constant),
            later = Rows(20_000, () => constant + (unit * Gamma.Sample(random, 2, 1)));
        FamilyCase family = FamilyCase.All[name];

        Mixture updated = family.Fit(early, 2, One).Update(later);

        Assert.False(updated.Warns(MixtureWarningKind.ConstantColumns));
        Assert.Equal(
            ContractTests.LogDensities(family.Fit([.. early, .. later], 2, One), later).Average(),
            ContractTests.LogDensities(updated, later).Average(),
            0.01
        );
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void A_column_that_was_empty_is_learned_from_its_own_values(CovarianceShape shape)
    {
        var random = new Random(1);
        var updated = (GaussianMixture)
            new GaussianFamily(shape)
                .Fit(Generate.Normals(random, 2000).MapRows(1, x => [x[0], double.NaN]), 2, One)
                .Reloaded()
                .Update(Generate.Normals(random, 4000).MapRows(2, x => [x[0], 100 + x[1]]));
        Assert.Equal(100, updated.GetMean(0)[1], 0.1);
        Close.To(1, updated.GetVariances(0)[1], 0.15);
        Assert.Empty(updated.Report.Warnings);
    }

    [Fact]
    public void A_rare_value_that_the_sample_misses_still_makes_its_column_vary()
    {
        double[] rows = Generate.Normals(new Random(1), 50_000).MapRows(1, x => [x[0], 0]);
        rows[(2 * 40_000) + 1] = 5;
        Assert.All((EmAlgorithm[])[null, new SinglePassEm()], algorithm =>
            Assert.False(
                new GaussianFamily()
                    .Fit(rows, 2, new() { NumberOfClusters = 1, Seed = 0, MemoryBudget = 10_000, Algorithm = algorithm })
                    .Warns(MixtureWarningKind.ConstantColumns)
            )
        );
    }

    [Theory]
    [InlineData(40.0, 4000)]
    [InlineData(600.0, 4000)]
    [InlineData(600.0, 1)]
    [InlineData(null, 7)]
    public void Known_parameters_learn_any_scale_at_any_half_life_and_in_any_pieces(double? halfLife, int rowsPerUpdate)
    {
        double[] rows = Generate.Normals(new Random(1), 2000).MapRows(2, x => [1e-5 * x[0], (3 * x[0]) + (0.1 * x[1])]);
        Mixture model = new RegressionMixture([1], [0], [[0]], [1]);
        foreach (double[] piece in rows.Chunk(2 * rowsPerUpdate))
        {
            model = model.Reloaded().Update(piece, options: new() { HalfLife = halfLife });
        }

        Close.To(300_000, ((RegressionMixture)model).GetCoefficients(0)[0], 0.02);
    }

    [Theory]
    [InlineData(100.0)]
    [InlineData(500.0)]
    [InlineData(null)]
    public void Standard_errors_match_the_spread_of_the_estimates_under_forgetting(double? halfLife)
    {
        var random = new Random(1);
        double[] Rows(int count) => Generate.Normals(random, 2 * count).MapRows(2, x => [x[0], (2 * x[0]) + x[1]]);
        var options = new UpdateOptions { HalfLife = halfLife };
        var slopes = new List<double>();
        var errors = new List<double>();
        for (int run = 0; run < 200; run++)
        {
            RegressionMixture start = new RegressionFamily().Fit(Rows(300), 2, One);
            double[] rows = Rows(5000);
            var learner = new MixtureLearner(start, options);
            learner.LearnRows(rows);
            var model = (RegressionMixture)learner.Snapshot().Reloaded();
            slopes.Add(model.GetCoefficients(0)[0]);
            errors.Add(model.GetStandardErrors(0)[0]);
        }

        // Exponential weights have the precision of 2 x half-life / log 2 rows.
        Close.To(1, errors.Average() * Math.Sqrt(2 * halfLife / Math.Log(2) ?? 5300), 0.03);
        Close.To(1, errors.Average() / slopes.StandardDeviation(), 0.15);
    }

    [Theory]
    [InlineData(0.1, 3, 2, 1000)]
    [InlineData(0.1, 0.1, 4, 1000)]
    [InlineData(3, 0.1, -2, 10)]
    public void Standard_errors_after_updates_are_those_of_a_refit(double noiseBefore, double noiseAfter, double slope, int piece)
    {
        var random = new Random(1);
        double[] early = Generate.Normals(random, 2000).MapRows(2, x => [x[0], (2 * x[0]) + (noiseBefore * x[1])]),
            later = Generate.Normals(random, 4000).MapRows(2, x => [x[0], (slope * x[0]) + (noiseAfter * x[1])]);
        double expected = new RegressionFamily().Fit([.. early, .. later], 2, One).GetStandardErrors(0)[0];
        Mixture known = new RegressionMixture([1], [0], [[0]], [1]);
        foreach (Mixture start in (Mixture[])[new RegressionFamily().Fit(early, 2, One), early.Chunk(20).Aggregate(known, Update)])
        {
            Close.To(1, ((RegressionMixture)later.Chunk(2 * piece).Aggregate(start, Update)).GetStandardErrors(0)[0] / expected, 0.03);
        }
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e-9)]
    public void The_first_value_that_varies_does_not_decide_the_scale(double first)
    {
        var random = new Random(1);
        Mixture model = Update(new GaussianFamily().Fit(Generate.Normals(random, 2000).MapRows(1, x => [x[0], 0]), 2, One), [0, first]);
        model = model.Reloaded().Update(Generate.Normals(random, 40_000), options: new() { HalfLife = 300 });
        Close.To([1, 1], ((GaussianMixture)model).GetVariances(0), 0.2);
        Assert.Empty(model.Report.Warnings);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(31)]
    public void Known_parameters_measure_their_boundary_from_small_pieces(int piece)
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, 2000).Select(i => Binomial.Sample(random, i % 2 == 0 ? 0.15 : 0.85, 12) / 12.0)];
        Mixture model = rows.Chunk(piece).Aggregate((Mixture)new BetaMixture([1, 1], [[2], [8]], [[8], [2]]), Update);
        Close.To(model.LogDensity([1 / 24.0]), model.LogDensity([0]));
        Assert.InRange(Agreement.AdjustedRandIndex([.. rows.Select((_, i) => i % 2)], model.PredictAll(rows)), 0.95, 1);
    }

    [Theory]
    [InlineData("student-t", false)]
    [InlineData("student-t", true)]
    [InlineData("normal-inverse-gaussian", false)]
    public void An_initial_mixture_learns_a_column_that_was_constant(string name, bool resume)
    {
        var random = new Random(1);
        var options = new TrainingOptions { NumberOfClusters = 1, Seed = 0, Algorithm = new MiniBatchEm() };
        options.InitialMixture = FamilyCase.All[name].Fit(Generate.Normals(random, 2000).MapRows(1, x => [x[0], 0]), 2, options);
        options.Algorithm = new MiniBatchEm { Resume = resume };
        Mixture fitted = FamilyCase.All[name].Fit(Generate.Normals(random, 10_000), 2, options);
        Close.To(-Math.Log(2 * Math.PI * Math.E), fitted.Report.MeanLogLikelihood, 0.015);
        Assert.Empty(fitted.Report.Warnings);
    }

    private static Mixture Update(Mixture model, double[] rows) => model.Update(rows);

    private static double Integral(Mixture model, double secondUnit)
    {
        (double At, double Weight)[] line =
        [
            .. Enumerable.Range(-200, 400).Select(i => (Math.Sinh(i * 0.04), 0.04 * Math.Cosh(i * 0.04))),
        ];
        return line.Sum(x => line.Sum(y => x.Weight * y.Weight * secondUnit * Math.Exp(model.LogDensity([x.At, secondUnit * y.At]))));
    }
}
