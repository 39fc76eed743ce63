using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using OnlineEm.Formats;
using OnlineEm.Model;

namespace OnlineEm.Tests.Families;

/// <summary>What every family must do. A new family needs one entry in <see cref="FamilyCase.All"/>.</summary>
public class ContractTests
{
    public static TheoryData<string> Families => FamilyCase.Names;

    public static TheoryData<string> FamiliesWithoutSearch => [.. FamilyCase.WithoutSearch];

    public static TheoryData<string, string> FamiliesAndAlgorithms => Cross.Of([.. FamilyCase.All.Keys], Cross.AlgorithmNames);

    [Fact]
    public void Every_built_in_family_has_a_case()
    {
        Assert.Equal(FamilyRegistry.BuiltIn.Value.Select(family => family.Id).Order(), FamilyCase.All.Keys.Order());
        Assert.All(FamilyCase.All, one => Assert.Equal(one.Key, one.Value.Truth.Family.Id));
    }

    [Theory]
    [MemberData(nameof(FamiliesWithoutSearch))]
    public void Each_setting_changes_alone_and_survives_a_save(string name)
    {
        Mixture truth = FamilyCase.All[name].Truth;
        double[] rows = truth.Sample(200, new Random(9));
        Assert.Null(truth.Family.With("no-such-setting", 1));
        Assert.True(truth.Family.HasSettingsOf(truth.Reloaded().Family));
        Assert.All(truth.Family.Settings, own =>
        {
            // The settings of a variational prior exist only in a family that has one.
            bool isOfPrior = VariationalPrior.SettingsOf(null).Skip(1).Any(one => one.Name == own.Name);
            MixtureFamily family = isOfPrior ? new GaussianFamily { Prior = new() { DegreesOfFreedom = 2 } } : truth.Family;
            Setting setting = family.Settings.Single(one => one.Name == own.Name);

            // Whole numbers may be counts or members of an enumeration, so they stay whole.
            double value = double.IsInteger(setting.Value) ? setting.Value + 1 : 2 * setting.Value;
            MixtureFamily changed = family.With(setting.Name, value);
            Setting[] expected = [.. family.Settings.Select(one => one == setting ? one with { Value = value } : one)];
            Mixture fitted = changed.Fit(rows, truth.Dimension, new() { NumberOfClusters = 1, MaximumNumberOfPasses = 2 });

            Assert.Equal(expected, changed.Settings);
            Assert.Equal(expected, fitted.Reloaded().Family.Settings);
            Assert.False(changed.HasSettingsOf(family));
            Assert.Matches("^[a-z]+(-[a-z]+)*$", setting.Name);
            Assert.EndsWith(".", setting.Help);
        });
    }

    [Theory]
    [MemberData(nameof(FamiliesWithoutSearch))]
    public void Described_parameters_have_their_stated_shapes(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] rows = family.Truth.Sample(1000, new Random(10));
        Mixture model = family.Fit(rows, width, new() { NumberOfClusters = 2, Seed = 0 });
        FamilyDescription description = FamilyDescription.Of(model.Family);
        Assert.True(description.Parameters.Length > 0 || model.Family.Parts.Length > 0);
        Assert.Distinct(description.Parameters.Select(parameter => parameter.Name));
        for (int k = 0; k < model.NumberOfClusters; k++)
        {
            foreach (Parameter parameter in description.Parameters)
            {
                IEnumerable<int> lengths = parameter.Shape switch
                {
                    ParameterShape.Number => [1],
                    ParameterShape.Vector => [model is RegressionMixture ? width - 1 : width],
                    ParameterShape.Matrix => Enumerable.Repeat(width, width),
                    _ => Enumerable.Range(0, width).Select(j => rows.Chunk(width).DistinctBy(row => row[j]).Count()),
                };
                Assert.Equal(lengths, parameter.Get(model, k).Select(row => row.Length));
                Assert.All(parameter.Get(model, k).SelectMany(row => row), value => Assert.True(double.IsFinite(value)));
            }

            if (description.Profile is { } profile)
            {
                string[] columns = [.. Enumerable.Range(0, width).Select(j => $"x{j}")];
                Assert.Equal(profile.Names(model, columns).Length, profile.Get(model, k).Count());
            }
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void A_row_with_a_missing_cell_is_used_only_if_the_support_allows_it(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        for (int column = 0; column < width; column++)
        {
            double[] rows = family.Truth.Sample(100, new Random(11));
            rows[column] = double.NaN;
            bool allowed = family.Truth.Family.Support.Of(column).AllowsMissing;
            Mixture fitted = family.Fit(rows, width, new() { NumberOfClusters = 1, MaximumNumberOfPasses = 2 });
            Assert.Equal(allowed ? 0 : 1, fitted.Report.RowsSkipped);
            Assert.Equal(allowed, double.IsFinite(LogDensities(fitted, rows)[0]));
            Assert.Equal(allowed, double.IsFinite(fitted.LogDensity(rows.AsSpan(0, width))));
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void The_density_sums_or_integrates_to_one(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        (double[] Row, double Weight)[] points = [.. family.Points()];
        Mixture model = family.Example(seed: 1);
        Close.To(
            1,
            LogDensities(model, [.. points.SelectMany(point => point.Row)])
                .Zip(points, (log, point) => Math.Exp(log) * point.Weight)
                .Sum(),
            1e-6
        );
    }

    [Theory]
    [MemberData(nameof(FamiliesWithoutSearch))]
    public void The_M_step_agrees_with_a_numerical_maximiser(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        Mixture source = family.Example(seed: 2);
        double[] rows = source.Sample(300, new Random(2));
        IObjectiveFunction cost = ObjectiveFunction.Value(numbers => -LogDensities(family.One([.. numbers]), rows).Sum());
        Vector<double> best = CreateVector.Dense(family.Numbers, 0.1);
        for (int restart = 0; restart < 2; restart++)
        {
            best = NelderMeadSimplex.Minimum(cost, best, CreateVector.Dense(family.Numbers, 0.2), 1e-10, 20_000).MinimizingPoint;
        }

        Mixture fitted = (family with { Truth = source }).Fit(
            rows,
            source.Dimension,
            new()
            {
                NumberOfClusters = 1,
                Seed = 0,
                Tolerance = 1e-13,
                MaximumNumberOfPasses = 5000,
            }
        );

        Close.To(LogDensities(family.One([.. best]), rows), LogDensities(fitted, rows), 1e-3);
        Assert.Equal(family.Numbers, fitted.NumberOfParameters);
    }

    [Theory]
    [MemberData(nameof(FamiliesWithoutSearch))]
    public void Batch_EM_is_monotone(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        for (int seed = 0; seed < 3; seed++)
        {
            var options = new TrainingOptions
            {
                NumberOfClusters = 3,
                Seed = seed,
                Start = StartMethod.RandomPartition,
                Algorithm = new BatchEm(),
                MaximumNumberOfPasses = 25,
                Tolerance = 0,
            };
            IReadOnlyList<double> trace = family
                .Fit(family.Truth.Sample(600, new Random(seed)), family.Truth.Dimension, options)
                .Report.LogLikelihoodTrace;
            Assert.All(trace.Zip(trace.Skip(1)), pair =>
                Assert.True(pair.Second >= pair.First - 1e-6, $"{pair.First} fell to {pair.Second}")
            );
            Assert.True(trace[^1] > trace[0]);
        }
    }

    [Theory]
    [MemberData(nameof(FamiliesAndAlgorithms))]
    public void A_known_mixture_is_recovered_from_its_own_samples(string name, string algorithm)
    {
        FamilyCase family = FamilyCase.All[name];
        Mixture truth = family.Truth;
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Seed = 1,
            Algorithm = Cross.Algorithm(algorithm),
        };
        options.MaximumNumberOfPasses = algorithm switch
        {
            "row-by-row" => 1,
            "sem" or "saem" or "incremental" => 30,
            _ => null,
        };
        options.MemoryBudget = algorithm == "single-pass" ? 100_000 : options.MemoryBudget;

        Mixture fitted = family.Fit(truth.Sample(8000, new Random(1)), truth.Dimension, options);

        // The divergence from the truth, on new rows.
        double[] fresh = truth.Sample(20_000, new Random(2));
        Assert.InRange(
            LogDensities(truth, fresh).Average() - LogDensities(fitted, fresh).Average(),
            -0.002,
            algorithm == "row-by-row" ? 0.06 : 0.015
        );

        // A Boltzmann mixture's weights are not identified, so there the divergence is the whole test.
        if (truth is not BoltzmannMixture)
        {
            Close.To(truth.Weights, fitted.Weights, algorithm == "row-by-row" ? 0.08 : 0.04);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void A_saved_model_scores_and_learns_the_same(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        double[] rows = family.Truth.Sample(500, new Random(3));
        Mixture fitted = family.Fit(rows, family.Truth.Dimension, new() { NumberOfClusters = 2, Seed = 0 }),
            loaded = fitted.Reloaded();
        Assert.IsType(family.Truth.GetType(), loaded);
        Assert.Equal(LogDensities(fitted, rows), LogDensities(loaded, rows));
        Assert.Equal(fitted.Update(rows).ToBytes(), loaded.Update(rows).ToBytes());
        Assert.Equal(LogDensities(family.Truth, rows), LogDensities(family.Truth.Reloaded(), rows));
        Close.To(LogDensities(fitted, rows), rows.Chunk(fitted.Dimension).Select(row => fitted.LogDensity(row)), 1e-11);
        Close.To(LogDensities(fitted, rows).Sum(), fitted.Report.LogLikelihood);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Weights_equal_repeated_rows_and_blocks_merge_exactly(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] rows = family.Truth.Sample(30_000, new Random(4));
        TrainingOptions options = PlainGaussianEm.From(family.Truth, new BatchEm(), passes: 2);
        Mixture weighted = family.Fit(rows, width, options, [.. Enumerable.Range(0, 30_000).Select(i => i < 20_000 ? 2.0 : 1)]);

        // Beyond the budget the rows come in blocks, whose statistics are merged.
        options.MemoryBudget = 50_000;
        Mixture repeated = family.Fit([.. rows, .. rows[..(20_000 * width)]], width, options);

        Close.To(LogDensities(weighted, rows[..(100 * width)]), LogDensities(repeated, rows[..(100 * width)]), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void The_number_of_threads_changes_no_bit(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        double[] rows = family.Truth.Sample(10_000, new Random(5));
        byte[] Fit(int threads) =>
            family
                .Fit(
                    rows,
                    family.Truth.Dimension,
                    new()
                    {
                        NumberOfClusters = 3,
                        Seed = 0,
                        NumberOfThreads = threads,
                        NumberOfStarts = 4,
                        MaximumNumberOfPasses = 3,
                    }
                )
                .ToBytes();
        Assert.Equal(Fit(1), Fit(8));
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void A_value_outside_the_support_is_named_in_training_and_gives_NaN_in_scoring(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        for (int column = 0; column < width; column++)
        {
            double[] rows = family.Truth.Sample(50, new Random(6));
            rows[(7 * width) + column] = family.Unsupported(column);
            var thrown = Assert.Throws<ArgumentException>(() => family.Fit(rows, width, new() { NumberOfClusters = 2 }));
            MixtureError error = MixtureError.Of(thrown);
            Assert.Matches($@"^Row 7 has the value \S+ in column {column}\. ", thrown.Message);
            Assert.Equal((MixtureErrorKind.InvalidValue, 7, column), (error.Kind, error.Row, error.Column));
            Assert.Equal(
                [7],
                LogDensities(family.Truth, rows).Index().Where(log => !double.IsFinite(log.Item)).Select(log => log.Index)
            );
            Assert.Equal(-1, family.Truth.Predict(rows.AsSpan(7 * width, width)));
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Extreme_rows_and_repeated_ones_give_no_NaN(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] rows = family.Truth.Sample(400, new Random(7));
        double[][] extremes =
        [
            .. from value in (double[])[family.Truth is BoltzmannMixture ? -1 : 0, 1, 1e-300, 1e15, -1e30, 1e30]
            let row = Enumerable.Repeat(value, width).ToArray()
            where family.Truth.Predict(row) >= 0
            select row,
        ];
        foreach (
            double[] odd in (double[][])
                [
                    [.. extremes.SelectMany(row => row)],
                    [.. Enumerable.Repeat(extremes[0], 300).SelectMany(row => row)],
                ]
        )
        {
            Mixture fitted = family.Fit([.. rows, .. odd], width, new() { NumberOfClusters = 3, Seed = 0 }).Reloaded();
            Assert.True(double.IsFinite(fitted.Report.LogLikelihood));
            Assert.All(LogDensities(fitted, [.. rows, .. extremes.SelectMany(row => row)]), log =>
                Assert.True(double.IsFinite(log))
            );
        }
    }

    [Theory]
    [InlineData("student-t")]
    [InlineData("skewed-normal")]
    [InlineData("normal-inverse-gaussian")]
    [InlineData("gamma")]
    [InlineData("poisson")]
    public void A_constant_column_changes_no_membership(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        double[] rows = family.Truth.Sample(500, new Random(8)),
            wider = rows.MapRows(2, row => [.. row, 3]),
            without = new double[1000],
            with = new double[1000];
        family.Fit(rows, 2, new() { NumberOfClusters = 2, Seed = 0 }).ScoreRows(rows, new double[500], without);
        family.Fit(wider, 3, new() { NumberOfClusters = 2, Seed = 0 }).ScoreRows(wider, new double[500], with);
        Close.To(without, with, 5e-3);
    }

    internal static double[] LogDensities(Mixture model, double[] rows)
    {
        double[] logDensities = new double[rows.Length / model.Dimension];
        model.ScoreRows(rows, logDensities);
        return logDensities;
    }
}
