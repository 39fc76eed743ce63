using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Tests.Algorithms;

/// <summary>The truncated E-step, and the bound on the search.</summary>
public class ManyClusterTests
{
    [Theory]
    [InlineData("full", 0)]
    [InlineData("diagonal", 0)]
    [InlineData("full", 0.05)]
    [InlineData("student-t", 0)]
    [InlineData("factor", 0)]
    [InlineData("factor", 0.05)]
    [InlineData("gamma", 0)]
    [InlineData("poisson", 0)]
    public void Truncated_passes_stay_just_below_exact_ones(string name, double missing)
    {
        var random = new Random(1);
        double[] rows = [.. Generate.Blobs(2, 6000, 5, 60, 4).Select(cell =>
            random.NextDouble() < missing ? double.NaN : name == "poisson" ? Math.Round(Math.Pow(cell + 30, 2) / 4) : cell + 30)];
        MixtureFamily family = name switch
        {
            "student-t" => new StudentTFamily(CovarianceShape.Diagonal),
            "factor" => new FactorFamily(1) { IsRegularized = false },
            "gamma" => new GammaFamily(),
            "poisson" => new PoissonFamily(),
            _ => new GaussianFamily(name == "full" ? CovarianceShape.Full : CovarianceShape.Diagonal),
        };
        Mixture Fit(TrainingOptions options) => SpanRows.Use(rows, 5, [], open => new TrainingJob(family, options).Fit(open, 5));
        Mixture start = Fit(
            new()
            {
                NumberOfClusters = 60,
                Seed = 0,
                Start = StartMethod.KMeansPlusPlus,
                Algorithm = new BatchEm(),
                MaximumNumberOfPasses = 1
            });
        Mixture exact = Fit(PlainGaussianEm.From(start, new BatchEm(), 10));

        foreach (ArithmeticPrecision precision in (ArithmeticPrecision[])[ArithmeticPrecision.Double, ArithmeticPrecision.Single])
        {
            TrainingOptions options = PlainGaussianEm.From(start, new TruncatedEm { NumberOfCandidates = 12 }, 10);
            (options.Precision, options.NumberOfThreads) = (precision, 1);
            Mixture truncated = Fit(options);

            Assert.InRange(Math.Abs(exact.Report.MeanLogLikelihood - truncated.Report.MeanLogLikelihood), 1e-11, 0.01);
            Close.To(rows.Chunk(5).Sum(row => truncated.LogDensity(row)), truncated.Report.LogLikelihood, 1e-11);
            options.NumberOfThreads = 3;
            Assert.Equal(truncated.ToBytes(), Fit(options).ToBytes());
        }
    }

    [Fact]
    public void A_list_finds_a_component_that_has_moved_in_among_its_rows()
    {
        double[] rows = Generate.Blobs(1, 8000, 2, 1);
        TrainingOptions Options(int clusters) => new() { NumberOfClusters = clusters, Seed = 0, NumberOfStarts = 1 };
        MixtureModel model = new GaussianFamily(CovarianceShape.EqualSpherical).Fit(rows, 2, Options(200)).Model.Clone();
        var block = new RowBlock(2);
        Array.ForEach([.. rows.Chunk(2)], row => block.Add(new Row(row), 1));
        (Workers workers, var step) = (Workers.For(1, default), new EStep(model) { Neighbourhoods = new(8000, 200, 25) });
        double Shortfall(int passes)
        {
            for (int pass = 0; pass < passes; pass++)
            {
                step.Run(block.All, workers);
            }

            return EStep.Of(model, block.All, workers).MeanLogLikelihood - step.Totals.MeanLogLikelihood;
        }

        double settled = Shortfall(3);
        model.Load(model.Select([.. Enumerable.Range(0, 200).Reverse()]).ToArray());

        Assert.True(Shortfall(1) > settled + 0.3);
        Assert.InRange(Shortfall(30), -1e-12, settled + 0.01);
    }

    [Fact]
    public void Only_the_groups_of_renewed_components_meet_every_component_again()
    {
        double[] rows = Generate.Groups(1, 50, 2, 1, [.. Enumerable.Range(0, 12).Select(k => 10.0 * k)]);
        var model = new GaussianMixture(
            [.. Enumerable.Repeat(1.0, 12)], [.. Enumerable.Range(0, 12).Select(k => new[] { 10.0 * k, 10.0 * k })],
            [.. Enumerable.Repeat(new double[,] { { 1, 0 }, { 0, 1 } }, 12)]);
        var block = new RowBlock(2);
        Array.ForEach([.. rows.Chunk(2)], row => block.Add(new Row(row), 1));
        var step = new EStep(model.Model) { Neighbourhoods = new(600, 12, 5) };
        step.Run(block.All, Workers.For(1, default));
        step.Run(block.All, Workers.For(1, default));

        Neighbourhoods renewed = step.Neighbourhoods.Renewing([3, 7]);
        renewed.Arrange(block.All);

        Assert.Equal([3, 7], Enumerable.Range(0, 12).Where(group => renewed.Candidates(group).Count == 12));
    }

    [Fact]
    public void Truncated_EM_says_that_it_needs_the_rows_in_memory() => Assert.StartsWith(
        "TruncatedEm needs all 1000 rows in memory. Raise MemoryBudget to more than 28000 bytes (1 MiB will do)",
        Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(
            Generate.Blobs(1, 1000, 2, 3), 2, new() { Algorithm = new TruncatedEm(), MemoryBudget = 4096 })).Message);

    [Theory]
    [InlineData(50, 5000, 64 << 20)]
    [InlineData(150, 12_000, 64 << 20)]
    [InlineData(150, 24_000, 1 << 20)]
    public void The_default_finds_every_one_of_many_groups(int groups, int count, long memory)
    {
        var random = new Random(groups);
        double[][] centres = [.. Enumerable.Range(0, groups).Select(_ => Generate.Normals(random, 8, 0, 4))];
        double[] rows = [.. Enumerable.Range(0, count).SelectMany(i =>
            centres[i % groups].Zip(Generate.Normals(random, 8, 0, 0.4 + (i % groups % 5 * 0.3)), (centre, noise) =>
                centre + noise))];

        GaussianMixture fitted = new GaussianFamily(CovarianceShape.Diagonal).Fit(
            rows, 8, new() { NumberOfClusters = groups, Seed = 0, MemoryBudget = memory });

        Assert.Equal(groups, centres.Select(centre => fitted.Predict(centre)).Distinct().Count());
        Close.To(rows.Chunk(8).Sum(row => fitted.LogDensity(row)), fitted.Report.LogLikelihood, 1e-11);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(40)]
    public void The_search_keeps_to_its_budget_whatever_the_number_of_clusters(int clusters)
    {
        // With no groups to find, some move always gains a little, and short runs never converge.
        var random = new Random(1);
        var block = new RowBlock(2);
        Array.ForEach(new int[3000], _ => block.Add(new Row([0.1 + random.NextDouble(), 0.1 + random.NextDouble()]), 1));
        var family = new CountedFamily();
        var run = new TrainingRun(new FitOptions(family, clusters, 0) { NumberOfThreads = 1 }, LocalRowSource.Of(block, default));
        var race = new Race(run, new SearchBudget(run.NewModel(), 3000, leastCost: 0));

        SplitMerge.Improve(race.Start(), race, run);

        // Each row's two cells are read once per E-step. The last round may overrun the budget.
        Assert.InRange(family.Cells / 6000.0, 10, 2.5 * SearchBudget.Passes);
    }

    /// <summary>Normal columns that count the cells which they are given.</summary>
    private sealed class CountedFamily() : CustomFamily("counted", "any number", "mean", "variance")
    {
        public long Cells { get; private set; }

        protected override bool IsInSupport(double value) => true;

        protected override double GetStatistics(double value, Span<double> statistics)
        {
            (statistics[0], statistics[1], Cells) = (value, value * value, Cells + 1);
            return 0;
        }

        protected override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
        {
            (natural[0], natural[1]) = (parameters[0] / parameters[1], -0.5 / parameters[1]);
            return 0.5 * ((parameters[0] * natural[0]) + Math.Log(2 * Math.PI * parameters[1]));
        }

        protected override void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters) =>
            (parameters[0], parameters[1]) = (statistics[0], Math.Max(1e-6, statistics[1] - (statistics[0] * statistics[0])));

        protected override double Sample(ReadOnlySpan<double> parameters, Random random) => parameters[0];
    }
}
