namespace OnlineEm.Tests.Algorithms;

public class OptionsTests
{
    private static readonly double[] Rows = Generate.Blobs(1, 400, 2, 3, separation: 1);

    [Fact]
    public void Bad_options_are_refused_by_name()
    {
        GaussianMixture three = PlainGaussianEm.Start(Rows, 2, 3);
        (string Name, TrainingOptions Options)[] cases =
        [
            ("NumberOfClusters", new() { NumberOfClusters = 0 }),
            ("NumberOfThreads", new() { NumberOfThreads = 0 }),
            ("NumberOfStarts", new() { NumberOfStarts = -1 }),
            ("MaximumNumberOfPasses", new() { MaximumNumberOfPasses = 0 }),
            ("Tolerance", new() { Tolerance = double.NaN }),
            ("MemoryBudget", new() { MemoryBudget = 0 }),
            ("Start", new() { Start = (StartMethod)9 }),
            ("BatchSize", new() { Algorithm = new MiniBatchEm { BatchSize = 0 } }),
            ("WarmUpSteps", new() { Algorithm = new RowByRowEm { WarmUpSteps = -1 } }),
            ("3 clusters", new() { InitialMixture = three, NumberOfClusters = 5 }),
            (
                "no effect",
                new()
                {
                    InitialMixture = three,
                    NumberOfClusters = 3,
                    NumberOfStarts = 2,
                }
            ),
            ("other settings", new() { InitialMixture = PlainGaussianEm.Start(Rows, 2, 5, CovarianceShape.Diagonal) }),
        ];
        Assert.All(cases, one =>
            Assert.Contains(
                one.Name,
                Assert.ThrowsAny<ArgumentException>(() => new GaussianFamily().Fit(Rows, 2, one.Options)).Message
            )
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => StepSchedule.Power(exponent: -0.6));
        Assert.Throws<ArgumentOutOfRangeException>(() => StepSchedule.Constant(1.5));
        Assert.Contains("whole rows", Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(Rows, 3, new())).Message);
        Assert.Contains(
            "one weight per row",
            Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(Rows, 2, new(), [1])).Message
        );
    }

    [Theory]
    [MemberData(nameof(Cross.Algorithms), MemberType = typeof(Cross))]
    public void Each_pass_is_reported_and_training_can_be_cancelled(string algorithm)
    {
        var passes = new List<int>();
        var options = new TrainingOptions
        {
            Seed = 0,
            Algorithm = Cross.Algorithm(algorithm),
            MaximumNumberOfPasses = 3,
            Tolerance = 0,
        };
        options.Progress = new Listener(progress => passes.Add(progress.Pass));
        new GaussianFamily().Fit(Rows, 2, options);
        Assert.Equal(Enumerable.Range(1, 4), passes);

        using var cancellation = new CancellationTokenSource();
        (options.Progress, options.CancellationToken) = (new Listener(_ => cancellation.Cancel()), cancellation.Token);
        Assert.ThrowsAny<OperationCanceledException>(() => new GaussianFamily().Fit(Rows, 2, options));
    }

    [Fact]
    public void Running_out_of_passes_is_a_warning()
    {
        var options = new TrainingOptions
        {
            Seed = 0,
            NumberOfStarts = 1,
            Algorithm = new BatchEm(),
            MaximumNumberOfPasses = 2,
        };
        Assert.True(new GaussianFamily().Fit(Rows, 2, options).Warns(MixtureWarningKind.NotConverged));
    }

    [Fact]
    public void A_start_whose_cluster_has_no_rows_is_repaired_by_the_default_and_reported_by_batch_EM()
    {
        double[] rows = Generate.Groups(1, 200, 1, 1, 0, 10, 20);
        var start = new GaussianMixture(
            [1, 1, 1],
            [
                [0],
                [15],
                [1e4],
            ],
            [
                new[,]
                {
                    { 1.0 },
                },
                new[,]
                {
                    { 25.0 },
                },
                new[,]
                {
                    { 1.0 },
                },
            ]
        );
        var options = new TrainingOptions
        {
            NumberOfClusters = 3,
            InitialMixture = start,
            Seed = 0,
        };
        GaussianMixture repaired = new GaussianFamily().Fit(rows, 1, options);
        Close.To([1 / 3.0, 1 / 3.0, 1 / 3.0], repaired.Weights, 1e-3);
        Assert.True(repaired.Warns(MixtureWarningKind.RepairedCluster));

        options.Algorithm = new BatchEm();
        Assert.Contains("Cluster 3", Assert.Single(new GaussianFamily().Fit(rows, 1, options).Report.Warnings).Message);
    }
}
