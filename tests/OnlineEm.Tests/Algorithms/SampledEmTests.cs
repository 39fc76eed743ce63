using MathNet.Numerics.LinearAlgebra;
using static OnlineEm.Tests.PlainGaussianEm;

namespace OnlineEm.Tests.Algorithms;

public class SampledEmTests
{
    private static readonly double[] Rows = Generate.Blobs(seed: 3, rows: 300, width: 2, groups: 2, separation: 1);
    private static readonly GaussianMixture Initial = Start(Rows, 2, 2);

    [Fact]
    public void SAEM_follows_equations_4_2_and_4_3_and_its_cooling_schedule()
    {
        GaussianMixture expected = Initial;
        for (int n = 0; n < 24; n++)
        {
            expected = Step(expected, n, n <= 20 ? Math.Cos(n * Math.Acos(0.3) / 20) : 0.3 * Math.Sqrt(20) / Math.Sqrt(n));
        }

        Close.To(expected, new GaussianFamily().Fit(Rows, 2, From(Initial, new SimulatedAnnealingEm(), passes: 24)), 1e-8);
    }

    [Fact]
    public void SEM_follows_equations_3_2_and_3_3_and_closes_from_its_best_model()
    {
        var chain = new List<GaussianMixture> { Initial };
        for (int n = 0; n < 11; n++)
        {
            chain.Add(Step(chain[^1], n, noise: 1));
        }

        GaussianMixture expected = chain.MaxBy(model => Rows.Chunk(2).Sum(row => LogDensity(model, row)));
        expected = Maximize(Sums(Maximize(Sums(expected, Rows.Chunk(2))), Rows.Chunk(2)));
        Close.To(
            expected,
            new GaussianFamily().Fit(Rows, 2, From(Initial, new StochasticEm { ClosingPasses = 2 }, passes: 14)),
            1e-8
        );
    }

    [Fact]
    public void The_draws_are_uniform() =>
        Assert.All(
            Enumerable
                .Range(0, 100_000)
                .CountBy(i => (int)(10 * RowDraws.Uniform(RowDraws.Stream(0, i / 1000), i % 1000))),
            tenth => Assert.InRange(tenth.Value, 9600, 10_400)
        );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Clusters_are_removed_only_on_request(bool remove)
    {
        var options = new TrainingOptions
        {
            NumberOfClusters = 8,
            Seed = 0,
            Start = StartMethod.RandomRows,
            Algorithm = new StochasticEm { RemoveSmallClusters = remove },
        };
        GaussianMixture fitted = new GaussianFamily().Fit(Generate.Groups(1, 30, 1, 1, 0, 20), 1, options);
        Assert.InRange(fitted.NumberOfClusters, remove ? 2 : 8, remove ? 3 : 8);
        Assert.Equal(
            8 - fitted.NumberOfClusters,
            fitted.Report.Warnings.Count(warning => warning.Kind == MixtureWarningKind.RemovedCluster)
        );
    }

    private static GaussianMixture Step(GaussianMixture model, int pass, double noise)
    {
        long position = 0;
        Matrix<double>[] drawn = Sums(model, Rows.Chunk(2), row =>
            RowDraws.Uniform(RowDraws.Stream(0, pass), position++) < Softmax(LogJoints(model, row))[0]
                ? [1, 0]
                : [0, 1]
        );
        return Maximize([
            .. Sums(model, Rows.Chunk(2))
                .Zip(drawn, (t, z) =>
                    (((1 - noise) * t[0, 0]) + (noise * z[0, 0])) * (((1 - noise) * t / t[0, 0]) + (noise * z / z[0, 0]))
                ),
        ]);
    }
}
