using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Algorithms;

/// <summary>What must hold for any data, tried on ten random problems each.</summary>
public class PropertyTests
{
    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Merging_equals_sequential_accumulation(CovarianceShape shape) => ForRandomProblems(shape, (rows, start, random) =>
        {
            var block = new RowBlock(start.Dimension);
            Array.ForEach([.. rows.Chunk(start.Dimension)], row => block.Add(new Row(row), random.NextDouble()));
            var step = new EStep(start.Model);
            var workers = Workers.For(1, default);
            Statistics merged = start.Model.NewStatistics();
            for (int first = 0, count; first < block.Count; first += count)
            {
                step.Run(block.All.Take(first, count = random.Next(1, 90)), workers);
                merged.Add(step.Totals);
            }

            step.Run(block.All, workers);

            Close.To(
                [step.Totals.LogLikelihood, step.Totals.Rows, .. step.Totals.Masses, .. step.Totals.Values],
                [merged.LogLikelihood, merged.Rows, .. merged.Masses, .. merged.Values]
            );
        });

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Weights_equal_repeated_rows(CovarianceShape shape) => ForRandomProblems(shape, (rows, start, random) =>
        {
            int width = start.Dimension;
            double[] weights = [.. rows.Chunk(width).Select(_ => (double)random.Next(4))];
            double[] repeated =
            [
                .. rows.Chunk(width)
                    .Zip(weights)
                    .SelectMany(pair => Enumerable.Repeat(pair.First, (int)pair.Second))
                    .SelectMany(row => row),
            ];
            TrainingOptions options = PlainGaussianEm.From(start, new BatchEm(), passes: 5);

            GaussianMixture weighted = new GaussianFamily(shape).Fit(rows, width, options, weights),
                plain = new GaussianFamily(shape).Fit(repeated, width, options);

            Close.To(plain, weighted);
            Close.To([plain.Report.LogLikelihood, plain.Report.Bic], [weighted.Report.LogLikelihood, weighted.Report.Bic]);
        });

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Batch_EM_never_lowers_the_likelihood(CovarianceShape shape) => ForRandomProblems(shape, (rows, start, _) =>
        {
            IReadOnlyList<double> trace = new GaussianFamily(shape)
                .Fit(rows, start.Dimension, PlainGaussianEm.From(start, new BatchEm(), 60))
                .Report.LogLikelihoodTrace;
            Assert.Equal(61, trace.Count);
            Assert.All(trace.Zip(trace.Skip(1)), pair =>
                Assert.True(pair.Second >= pair.First - 1e-9, $"{pair.First} fell to {pair.Second}")
            );
        });

    [Theory]
    [MemberData(nameof(Cross.ShapesAndAlgorithms), MemberType = typeof(Cross))]
    public void The_report_belongs_to_the_parameters_returned(CovarianceShape shape, string algorithm)
    {
        double[] rows = Generate.Blobs(5, 600, 3, 3, separation: 1.5);
        var options = new TrainingOptions
        {
            NumberOfClusters = 3,
            Seed = 1,
            Algorithm = Cross.Algorithm(algorithm),
            MaximumNumberOfPasses = 2,
        };
        GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, 3, options);

        double logLikelihood = rows.Chunk(3).Sum(row => PlainGaussianEm.LogDensity(fitted, row));
        int parameters = fitted.NumberOfParameters;
        Close.To(
            [
                logLikelihood,
                logLikelihood,
                (2 * parameters) - (2 * logLikelihood),
                (parameters * Math.Log(600)) - (2 * logLikelihood),
                600,
            ],
            [
                fitted.Report.LogLikelihood,
                fitted.Report.LogLikelihoodTrace[^1],
                fitted.Report.Aic,
                fitted.Report.Bic,
                fitted.WeightLearned,
            ]
        );
        Assert.Equal(fitted.Weights.OrderDescending(), fitted.Weights);
    }

    private static void ForRandomProblems(CovarianceShape shape, Action<double[], GaussianMixture, Random> check)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            int width = random.Next(1, 7),
                clusters = random.Next(1, 5);
            double[] rows = Generate.Blobs(seed, random.Next(300, 700), width, clusters);
            check(rows, PlainGaussianEm.Start(rows, width, clusters, shape), random);
        }
    }
}
