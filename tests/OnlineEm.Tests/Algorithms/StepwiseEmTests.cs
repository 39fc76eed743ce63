using MathNet.Numerics.LinearAlgebra;
using static OnlineEm.Tests.PlainGaussianEm;

namespace OnlineEm.Tests.Algorithms;

public class StepwiseEmTests
{
    private static readonly double[] Rows = Generate.Blobs(seed: 3, rows: 300, width: 2, groups: 2);
    private static readonly GaussianMixture Initial = Start(Rows, 2, 2);
    private static readonly StepSchedule Papers = StepSchedule.Power(0.6);

    [Fact]
    public void Online_EM_follows_equation_15_after_its_warm_up() =>
        Close.To(
            Transcribe(batchSize: 1, warmUp: 40)[^1],
            Fit(
                new RowByRowEm
                {
                    Schedule = Papers,
                    Order = RowOrder.Stream,
                    WarmUpSteps = 40,
                }
            ),
            1e-8
        );

    [Theory]
    [InlineData(50)]
    [InlineData(299)]
    public void Mini_batch_EM_follows_equation_18_and_a_short_batch_counts_by_its_size(int batchSize) =>
        Close.To(
            Transcribe(batchSize, warmUp: 0)[^1],
            Fit(
                new MiniBatchEm
                {
                    BatchSize = batchSize,
                    Schedule = Papers,
                    Order = RowOrder.Stream,
                }
            )
        );

    [Fact]
    public void Averaging_gives_the_mean_of_the_iterates()
    {
        List<GaussianMixture> averaged = Transcribe(batchSize: 30, warmUp: 0)[3..];
        GaussianMixture fitted = Fit(
            new MiniBatchEm
            {
                BatchSize = 30,
                Schedule = Papers,
                Order = RowOrder.Stream,
                AverageFromStep = 4,
            }
        );
        Close.To(
            [
                averaged.Average(one => one.Weights[0]),
                averaged.Average(one => one.GetMean(1)[0]),
                averaged.Average(one => one.GetCovariance(0)[0, 1]),
            ],
            [fitted.Weights[0], fitted.GetMean(1)[0], fitted.GetCovariance(0)[0, 1]]
        );
        Close.To(Rows.Chunk(2).Sum(row => LogDensity(fitted, row)), fitted.Report.LogLikelihood);
    }

    [Fact]
    public void Steps_of_one_over_t_give_one_cluster_the_weighted_mean()
    {
        double[] weights = [.. Enumerable.Range(0, 300).Select(i => 1.0 + (i % 7))];
        var algorithm = new RowByRowEm { Schedule = StepSchedule.Power(1), Order = RowOrder.Stream };
        GaussianMixture fitted = new GaussianFamily().Fit(Rows, 2, From(Start(Rows, 2, 1), algorithm, 1), weights);
        Close.To(weights.Select((weight, i) => weight * Rows[2 * i]).Sum() / weights.Sum(), fitted.GetMean(0)[0]);
    }

    [Fact]
    public void Truncation_resets_a_step_that_leaves_the_set()
    {
        // Both weights cannot be at least 1 / 1.5, so the one step is undone.
        GaussianMixture fitted = Fit(
            new MiniBatchEm
            {
                BatchSize = 300,
                Schedule = Papers,
                Truncation = new() { WeightBound = 1.5 },
            }
        );
        Close.To(Initial, fitted);
        Assert.True(fitted.Warns(MixtureWarningKind.Truncated));
    }

    [Theory]
    [InlineData(CovarianceShape.Full, 1e-4, 1000, true)]
    [InlineData(CovarianceShape.Diagonal, 1e-4, 1000, true)]
    [InlineData(CovarianceShape.Full, 1, 1, true)]
    [InlineData(CovarianceShape.Full, 1, 1000, false)]
    [InlineData(CovarianceShape.Diagonal, 1, 1000, false)]
    public void Truncation_judges_standardised_columns(CovarianceShape shape, double deviation, double bound, bool fires)
    {
        double[] rows = [.. Generate.Groups(1, 500, 2, deviation, 0, 10).Select(cell => cell * 1e5)];
        var algorithm = new MiniBatchEm
        {
            BatchSize = 200,
            Truncation = new() { ScaleBound = bound },
        };
        GaussianMixture fitted = new GaussianFamily(shape).Fit(
            rows,
            2,
            new()
            {
                NumberOfClusters = 2,
                Seed = 0,
                Algorithm = algorithm,
            }
        );
        Assert.Equal(fires, fitted.Warns(MixtureWarningKind.Truncated));
    }

    [Theory]
    [InlineData(RowOrder.WithReplacement)]
    [InlineData(RowOrder.Shuffled)]
    public void Random_orders_find_sorted_groups_and_need_the_rows_in_memory(RowOrder order)
    {
        double[] rows = Generate.Groups(2, 3000, 1, 1, 0, 10);
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Seed = 0,
            Algorithm = new MiniBatchEm { BatchSize = 500, Order = order },
        };
        Close.To([0.5, 0.5], new GaussianFamily().Fit(rows, 1, options).Weights, 0.02);

        options.MemoryBudget = 20_000;
        Assert.Contains(
            "MemoryBudget to more than 120000",
            Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(rows, 1, options)).Message
        );
    }

    private static GaussianMixture Fit(EmAlgorithm algorithm) =>
        new GaussianFamily().Fit(Rows, 2, From(Initial, algorithm, passes: 1));

    private static List<GaussianMixture> Transcribe(int batchSize, int warmUp)
    {
        var iterates = new List<GaussianMixture>();
        GaussianMixture model = Initial;
        Matrix<double>[] running = Sums(model, []);
        foreach (double[][] batch in Rows.Chunk(2).Chunk(batchSize))
        {
            double step = Math.Pow(iterates.Count + 1, -0.6) * batch.Length / batchSize;
            running = [.. running.Zip(Sums(model, batch), (old, sum) => old + (step * ((sum / batch.Length) - old)))];
            model = iterates.Count < warmUp ? model : Maximize(running);
            iterates.Add(model);
        }

        return iterates;
    }
}
