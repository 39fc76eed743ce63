namespace OnlineEm.Tests.Cases;

/// <summary>Orders, batches and sizes of data that break other mixture libraries.</summary>
public class StreamTests
{
    private const long SmallBudget = 100_000;

    [Theory]
    [InlineData("default", 64 << 20)]
    [InlineData("default", SmallBudget)]
    [InlineData("single-pass", SmallBudget)]
    public void Sorted_groups_are_all_found(string algorithm, long budget)
    {
        double[] rows = Generate.Groups(1, 20_000, 1, 1, 0, 10, 20);
        GaussianMixture fitted = new GaussianFamily().Fit(
            rows,
            1,
            new()
            {
                NumberOfClusters = 3,
                Seed = 0,
                MemoryBudget = budget,
                Algorithm = Cross.Algorithm(algorithm),
            }
        );
        Close.To([0, 10, 20], Enumerable.Range(0, 3).Select(k => fitted.GetMean(k)[0]).Order(), 0.1);
        Close.To([1 / 3.0, 1 / 3.0, 1 / 3.0], fitted.Weights, 0.03);
        Close.To(
            rows.Sum(row => fitted.LogDensity([row])),
            fitted.Report.LogLikelihood,
            fitted.Report.IsLogLikelihoodEstimated ? 0.02 : 1e-9
        );
        Assert.Equal(algorithm == "single-pass", fitted.Report.IsLogLikelihoodEstimated);
    }

    [Fact]
    public void A_single_pass_learns_from_the_rows_beyond_its_budget()
    {
        double[] rows = Generate.Blobs(2, 200_000, 2, 3, separation: 6);
        GaussianMixture once = new GaussianFamily().Fit(
            rows,
            2,
            new()
            {
                NumberOfClusters = 3,
                Seed = 0,
                MemoryBudget = SmallBudget,
                Algorithm = new SinglePassEm(),
            }
        );
        double optimum = new GaussianFamily().Fit(rows, 2, new() { NumberOfClusters = 3, Seed = 0 }).Report.LogLikelihood;

        // Only one row in 56 fits the budget, and a fit to those alone would fall short by 28 per parameter.
        Assert.InRange(optimum - rows.Chunk(2).Sum(row => once.LogDensity(row)), 0, once.NumberOfParameters);
        Close.To(200_000, once.WeightLearned);
    }

    [Fact]
    public void An_estimated_log_likelihood_counts_rows_by_their_weights()
    {
        double[] rows = Generate.Groups(1, 30_000, 1, 1, 0),
            weights = [.. rows.Select((_, i) => 1.0 + (i % 5))];
        var options = new TrainingOptions
        {
            NumberOfClusters = 1,
            Seed = 0,
            MemoryBudget = SmallBudget,
            Algorithm = new SinglePassEm(),
        };
        GaussianMixture once = new GaussianFamily().Fit(rows, 1, options, weights);
        Assert.True(once.Report.IsLogLikelihoodEstimated);
        Close.To(rows.Zip(weights, (row, weight) => weight * once.LogDensity([row])).Sum(), once.Report.LogLikelihood, 0.03);
    }

    [Fact]
    public void Clusters_absent_from_small_batches_survive()
    {
        double[] rows = [.. Generate.Groups(1, 200, 1, 1, [.. Enumerable.Range(0, 30).Select(k => 20.0 * k)]), 0.5];
        GaussianMixture fitted = new GaussianFamily().Fit(
            rows,
            1,
            new()
            {
                NumberOfClusters = 30,
                Seed = 0,
                Algorithm = new MiniBatchEm { BatchSize = 8 },
            }
        );
        Assert.InRange(Agreement.AdjustedRandIndex([.. Generate.Labels(200, 30), 0], fitted.PredictAll(rows)), 0.999, 1);
        Assert.Empty(fitted.Report.Warnings);
    }

    [Fact]
    public void An_update_counts_each_row_once_and_leaves_absent_clusters_alone()
    {
        double[] first = Generate.Groups(1, 500, 2, 1, 0, 100),
            more = Generate.Groups(2, 3001, 2, 2, 101);
        GaussianMixture fitted = new GaussianFamily().Fit(first, 2, new() { NumberOfClusters = 2, Seed = 0 });
        int near = fitted.Predict([0, 0]),
            far = 1 - near;

        var updated = (GaussianMixture)fitted.Update(more);

        GaussianMixture pooled = new GaussianFamily().Fit([.. first[1000..], .. more], 2, new() { NumberOfClusters = 1 });
        Close.To(
            [.. pooled.GetMean(0), .. pooled.GetVariances(0), 3501 / 4001.0],
            [.. updated.GetMean(far), .. updated.GetVariances(far), updated.Weights[far]]
        );
        Close.To(fitted.GetCovariance(near).Cast<double>(), updated.GetCovariance(near).Cast<double>(), 1e-12);
        Close.To(more.Chunk(2).Sum(row => updated.LogDensity(row)), updated.Report.LogLikelihood);
        Assert.Same(fitted, fitted.Update([]));
    }

    [Fact]
    public void One_row_does_not_collapse_a_model_of_known_parameters()
    {
        var known = new GaussianMixture(
            [0.7, 0.3],
            [
                [0],
                [5],
            ],
            [
                new[,]
                {
                    { 1.0 },
                },
                new[,]
                {
                    { 4.0 },
                },
            ]
        );
        Close.To(known, (GaussianMixture)known.Update([0.5]));
        var updated = (GaussianMixture)known.Update(Generate.Groups(1, 500, 1, 1, -2, 9));
        Close.To([-2, 9, 0.5], [updated.GetMean(0)[0], updated.GetMean(1)[0], updated.Weights[0]], 0.05);
    }

    [Fact]
    public void Saving_between_updates_changes_nothing()
    {
        double[] second = Generate.Blobs(1, 1500, 3, 3),
            third = Generate.Blobs(1, 2100, 3, 3);
        Mixture fitted = new GaussianFamily().Fit(Generate.Blobs(1, 500, 3, 3), 3, new() { NumberOfClusters = 3, Seed = 0 });
        Assert.Equal(
            fitted.Update(second).Update(third).ToBytes(),
            fitted.Reloaded().Update(second).Reloaded().Update(third).ToBytes()
        );
    }

    [Theory]
    [InlineData("default", 64 << 20)]
    [InlineData("default", 400_000)]
    [InlineData("batch", 400_000)]
    [InlineData("mini-batch", 64 << 20)]
    [InlineData("saem", 400_000)]
    [InlineData("incremental", 64 << 20)]
    [InlineData("single-pass", 400_000)]
    public void The_number_of_threads_changes_no_bit(string algorithm, long budget)
    {
        double[] rows = Generate.Blobs(4, 40_000, 6, 5, separation: 1);
        byte[] Fit(int threads) =>
            new GaussianFamily()
                .Fit(
                    rows,
                    6,
                    new()
                    {
                        Seed = 3,
                        NumberOfThreads = threads,
                        MemoryBudget = budget,
                        MaximumNumberOfPasses = 3,
                        Algorithm = Cross.Algorithm(algorithm),
                    }
                )
                .ToBytes();
        Assert.Equal(Fit(1), Fit(2));
        Assert.Equal(Fit(1), Fit(8));
    }

    [Theory]
    [InlineData("batch")]
    [InlineData("mini-batch")]
    [InlineData("row-by-row")]
    public void Three_times_the_rows_allocate_no_more(string algorithm)
    {
        double[] rows = Generate.Blobs(1, 240_000, 2, 2);
        TrainingOptions options = PlainGaussianEm.From(PlainGaussianEm.Start(rows, 2, 2), Cross.Algorithm(algorithm), passes: 1);
        (options.MemoryBudget, options.NumberOfThreads) = (SmallBudget, 1);
        long forFewer = Allocated(() => new GaussianFamily().Fit(rows.AsSpan(0, 160_000), 2, options));
        Assert.InRange(Allocated(() => new GaussianFamily().Fit(rows, 2, options)), 0, forFewer + 10_000);
    }

    [Fact]
    public void Scoring_allocates_nothing()
    {
        double[] rows = Generate.Blobs(1, 2000, 5, 3),
            logDensities = new double[2000],
            posteriors = new double[6000];
        GaussianMixture model = PlainGaussianEm.Start(rows, 5, 3);
        Assert.Equal(
            0,
            Allocated(() =>
            {
                model.ScoreRows(rows, logDensities, posteriors, numberOfThreads: 1);
                model.GetPosteriors(rows.AsSpan(0, 5), posteriors.AsSpan(0, 3));
                model.Predict(rows.AsSpan(0, 5));
            })
        );
    }

    private static long Allocated(Action action)
    {
        action();
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
