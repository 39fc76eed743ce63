using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Algorithms;

/// <summary>Going on from a model, and stopping when asked.</summary>
public class ResumeTests
{
    public static TheoryData<string, string> Cases =>
        Cross.Of(FamilyCase.WithoutSearch, ["shuffled", "streamed", "row-by-row", "averaged and truncated"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Six_passes_a_save_and_six_more_equal_twelve(string name, string settings)
    {
        FamilyCase family = FamilyCase.All[name];
        double[] rows = family.Truth.Sample(settings == "row-by-row" ? 60 : 900, new Random(1));
        Mixture Fit(int passes, Mixture from)
        {
            bool resume = from is not null;
            var options = new TrainingOptions
            {
                NumberOfClusters = 3,
                NumberOfStarts = 1,
                InitialMixture = from,
                Seed = resume ? null : 5,
                MaximumNumberOfPasses = passes,
                Tolerance = 0,
                MemoryBudget = settings == "streamed" ? 10_000 : 1 << 20,
                Algorithm = settings switch
                {
                    "row-by-row" => new RowByRowEm { Resume = resume, WarmUpSteps = 20 },
                    "averaged and truncated" => new MiniBatchEm
                    {
                        Resume = resume,
                        BatchSize = 100,
                        Order = RowOrder.WithReplacement,
                        AverageFromStep = 30,
                        Truncation = new() { WeightBound = 3.2 },
                    },
                    _ => new MiniBatchEm { Resume = resume, BatchSize = 200 },
                },
            };
            return family.Fit(rows, family.Truth.Dimension, options);
        }

        Mixture whole = Fit(12, null),
            resumed = Fit(6, Fit(6, null).Reloaded());

        Assert.Equal(whole.Weights, resumed.Weights);
        Assert.Equal(ContractTests.LogDensities(whole, rows), ContractTests.LogDensities(resumed, rows));
    }

    [Fact]
    public void Only_a_stepwise_fit_of_the_same_settings_can_be_resumed()
    {
        double[] rows = Generate.Blobs(1, 500, 2, 2);
        Mixture stepwise = new GaussianFamily().Fit(rows, 2, new() { NumberOfClusters = 2, Algorithm = new MiniBatchEm() });
        (Mixture From, CovarianceShape Shape)[] cases =
        [
            (null, CovarianceShape.Full),
            (stepwise.Update(rows), CovarianceShape.Full),
            (stepwise, CovarianceShape.Tied),
        ];
        Assert.All(cases, one =>
        {
            var options = new TrainingOptions { InitialMixture = one.From, Algorithm = new MiniBatchEm { Resume = true } };
            Assert.Contains("Resume", Assert.Throws<ArgumentException>(() => new GaussianFamily(one.Shape).Fit(rows, 2, options)).Message);
        });
    }

    [Fact]
    public void An_initial_mixture_sets_the_number_of_clusters_unless_that_is_set()
    {
        double[] rows = Generate.Blobs(1, 300, 2, 3);
        var options = new TrainingOptions { InitialMixture = new GaussianFamily().Fit(rows, 2, new() { NumberOfClusters = 3 }) };
        Assert.Equal(3, new GaussianFamily().Fit(rows, 2, options).NumberOfClusters);
        options.NumberOfClusters = 5;
        Assert.Contains("has 3 clusters", Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(rows, 2, options)).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(40)]
    public void No_algorithm_takes_more_passes_than_the_limit(int limit) =>
        Assert.All(
            Cross
                .AlgorithmNames.Select(Cross.Algorithm)
                .Concat([new StochasticEm { RemoveSmallClusters = true }, new SimulatedAnnealingEm { RemoveSmallClusters = true }]),
            algorithm =>
            {
                var options = new TrainingOptions
                {
                    NumberOfClusters = 8,
                    Seed = 0,
                    Start = StartMethod.RandomRows,
                    MaximumNumberOfPasses = limit,
                    Tolerance = 0,
                    Algorithm = algorithm,
                };
                Assert.Equal(limit, new GaussianFamily().Fit(Generate.Groups(1, 30, 1, 1, 0, 20), 1, options).Report.NumberOfPasses);
            }
        );

    [Fact]
    public void A_block_of_rows_is_not_learned_after_cancellation()
    {
        double[] rows = Generate.Blobs(1, 3000, 2, 2);
        Mixture start = new GaussianFamily().Fit(rows, 2, new() { NumberOfClusters = 2 });
        var learner = new MixtureLearner(start, new() { CancellationToken = new CancellationToken(canceled: true) });
        Assert.Throws<OperationCanceledException>(() => learner.LearnRows(rows));
        Assert.Equal(0, learner.RowsLearned);
    }
}
