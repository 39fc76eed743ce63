namespace OnlineEm.Tests.Kernels;

/// <summary>The kernels together, at the native width, against the paper's formulas.</summary>
public class WholePassTests
{
    public static TheoryData<CovarianceShape, int> Sizes => Cross.Of(Enum.GetValues<CovarianceShape>(), [1, 3, 10]);

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Batch_EM_follows_the_plain_reference(CovarianceShape shape, int width)
    {
        double[] rows = Generate.Blobs(seed: width, rows: 437, width, groups: 3);
        GaussianMixture start = PlainGaussianEm.Start(rows, width, 3, shape),
            expected = start;
        var trace = new List<double>();
        for (int pass = 0; pass <= 3; pass++)
        {
            expected = pass == 0
                ? start
                : PlainGaussianEm.Maximize(PlainGaussianEm.Sums(expected, rows.Chunk(width)), shape, expected);
            trace.Add(rows.Chunk(width).Sum(row => PlainGaussianEm.LogDensity(expected, row)));
        }

        GaussianMixture fitted = new GaussianFamily(shape).Fit(
            rows,
            width,
            PlainGaussianEm.From(start, new BatchEm(), passes: 3)
        );

        Close.To(expected, fitted);
        Close.To(trace, fitted.Report.LogLikelihoodTrace);
        Assert.Equal((3, StopReason.MaximumNumberOfPasses), (fitted.Report.NumberOfPasses, fitted.Report.StopReason));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Both_ways_of_scoring_match_the_plain_reference(CovarianceShape shape, int width)
    {
        double[] rows = Generate.Blobs(seed: 7, rows: 300, width, groups: 4);
        GaussianMixture model = new GaussianFamily(shape).Fit(rows, width, new() { NumberOfClusters = 4, Seed = 0 });
        double[] logDensities = new double[300],
            posteriors = new double[1200],
            single = new double[4];
        rows[5 * width] = double.PositiveInfinity;

        model.ScoreRows(rows, logDensities, posteriors);

        foreach ((int i, double[] row) in rows.Chunk(width).Index())
        {
            if (i == 5)
            {
                Assert.All([logDensities[i], model.GetPosteriors(row, single), .. single, .. posteriors[20..24]], value =>
                    Assert.Equal(double.NaN, value)
                );
                Assert.Equal(-1, model.Predict(row));
                continue;
            }

            double[] joints = PlainGaussianEm.LogJoints(model, row);
            Close.To(
                Enumerable.Repeat(PlainGaussianEm.LogSumExp(joints), 3),
                [logDensities[i], model.LogDensity(row), model.GetPosteriors(row, single)]
            );
            Close.To(PlainGaussianEm.Softmax(joints), single);
            Close.To(single, posteriors[(4 * i)..(4 * (i + 1))]);
            Assert.Equal(Array.IndexOf(joints, joints.Max()), model.Predict(row));
        }
    }
}
