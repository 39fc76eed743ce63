using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static OnlineEm.Tests.PlainGaussianEm;

namespace OnlineEm.Tests.Algorithms;

/// <summary>Incremental EM, Titterington's recursion and the multinomial algorithms, against the papers' equations.</summary>
public class OtherRecursionTests
{
    private static readonly MultinomialMixture Topics = new(
        [0.6, 0.4],
        [
            [5, 3, 1, 1],
            [1, 1, 2, 6],
        ],
        rowLength: 5
    );
    private static readonly double[][] Documents = [.. Topics.Sample(60, new Random(1)).Chunk(4)];

    [Theory]
    [InlineData(70)]
    [InlineData(300)]
    public void Incremental_EM_follows_equation_16(int blockSize)
    {
        double[] rows = Generate.Blobs(3, 300, 2, 2, separation: 1);
        double[][][] blocks = [.. rows.Chunk(2).Chunk(blockSize)];
        GaussianMixture start = Start(rows, 2, 2);
        Matrix<double>[][] kept = [.. blocks.Select(block => Sums(start, block))];
        GaussianMixture Total() => Maximize(kept.Aggregate((a, b) => [a[0] + b[0], a[1] + b[1]]));
        for (int step = 0; step < 2 * blocks.Length; step++)
        {
            kept[step % blocks.Length] = Sums(Total(), blocks[step % blocks.Length]);
        }

        Close.To(Total(), new GaussianFamily().Fit(rows, 2, From(start, new IncrementalEm { BlockSize = blockSize }, passes: 3)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Poisson_recursions_follow_equations_19_and_20(bool titterington)
    {
        double[] counts = new PoissonMixture(
                [1, 1],
                [
                    [2],
                    [9],
                ]
            ).Sample(50, new Random(1)),
            weights = [0.4, 0.6],
            means = [3, 7],
            ones = [0, 0],
            sums = [0, 0];
        var start = new PoissonMixture(
            weights,
            [
                [3],
                [7],
            ]
        );
        foreach ((int n, double y) in counts.Index())
        {
            double step = Math.Pow(n + 1 + (titterington ? 30 : 0), -0.6);
            double[] posteriors = Softmax([
                .. weights.Zip(means, (weight, mean) => Math.Log(weight) + Poisson.PMFLn(mean, (int)y)),
            ]);
            for (int j = 0; j < 2; j++)
            {
                (ones[j], sums[j]) = (
                    ones[j] + (step * (posteriors[j] - ones[j])),
                    sums[j] + (step * ((posteriors[j] * y) - sums[j]))
                );
                (weights[j], means[j]) =
                    titterington
                        ? (
                            weights[j] + (step * (posteriors[j] - weights[j])),
                            means[j] + (step * posteriors[j] / weights[j] * (y - means[j]))
                        )
                    : n < 10 ? (weights[j], means[j])
                    : (ones[j], sums[j] / ones[j]);
            }
        }

        StepwiseEm algorithm = titterington
            ? new TitteringtonRecursion { Schedule = StepSchedule.Power(0.6, 1, 30), Order = RowOrder.Stream }
            : new RowByRowEm
            {
                Schedule = StepSchedule.Power(0.6),
                Order = RowOrder.Stream,
                WarmUpSteps = 10,
            };
        PoissonMixture fitted = new PoissonFamily().Fit(counts, 1, From(start, algorithm, passes: 1));
        Close.To([.. weights, .. means], [.. fitted.Weights, .. fitted.GetMeans(0), .. fitted.GetMeans(1)]);
    }

    [Fact]
    public void Bayesian_online_EM_follows_equations_9_to_12()
    {
        // The start's 2 rows of 5 words join the prior.
        double[] alpha = [.. Topics.Weights.Select(weight => 1 + (2 * weight))];
        double[][] beta =
        [
            .. Topics.Weights.Select(
                (weight, c) => Topics.GetProbabilities(c).Select(share => 0.5 + (10 * weight * share)).ToArray()
            ),
        ];
        double[] lambda = [.. alpha.Select(one => one / alpha.Sum())],
            words = [.. beta.Select(one => one.Sum())];
        double[][] phi = [.. beta.Select(one => one.Select(count => count / one.Sum()).ToArray())];
        foreach ((int t, double[] x) in Documents.Index())
        {
            double[] xi = Posteriors(lambda, phi, x);
            for (int c = 0; c < 2; c++)
            {
                lambda[c] += (xi[c] - lambda[c]) / (alpha.Sum() + t + 1);
                double rate = x.Sum() * xi[c] / (words[c] += x.Sum() * xi[c]);
                phi[c] = [.. phi[c].Zip(x, (share, count) => share + (rate * ((count / x.Sum()) - share)))];
            }
        }

        AssertFit(
            lambda,
            phi,
            new MultinomialFamily { PseudoCount = 0.5, ClusterPseudoCount = 1 },
            new BayesianOnlineEm { StartRows = 2, Order = RowOrder.Stream }
        );
    }

    [Fact]
    public void Satos_online_EM_follows_equation_6()
    {
        double[] ones = [.. Topics.Weights];
        double[][] sums =
        [
            .. ones.Select((weight, c) => Topics.GetProbabilities(c).Select(share => 5 * weight * share).ToArray()),
        ];
        double[][] Phi() => [.. sums.Select(one => one.Select(sum => sum / one.Sum()).ToArray())];
        double rate = 1 / 2.0;
        foreach ((int t, double[] x) in Documents.Index())
        {
            double[] xi = Posteriors(ones, Phi(), x);
            rate /= 1 - (1 / (8 + (0.3 * t))) + rate;
            for (int c = 0; c < 2; c++)
            {
                ones[c] += rate * (xi[c] - ones[c]);
                sums[c] = [.. sums[c].Zip(x, (sum, count) => sum + (rate * ((count * xi[c]) - sum)))];
            }
        }

        AssertFit(
            ones,
            Phi(),
            new MultinomialFamily { PseudoCount = 0 },
            new ForgettingEm
            {
                InitialMemory = 8,
                MemoryGrowth = 0.3,
                StartRows = 2,
                Order = RowOrder.Stream,
            }
        );
    }

    [Fact]
    public void Batch_EM_with_a_prior_is_the_MAP_EM_of_section_2()
    {
        const double Alpha = 3,
            Beta = 5;
        double[][] xi =
        [
            .. Documents.Select(x =>
                Posteriors([.. Topics.Weights], [Topics.GetProbabilities(0), Topics.GetProbabilities(1)], x)
            ),
        ];
        double Count(int c, int a) => Documents.Zip(xi, (x, share) => x[a] * share[c]).Sum();
        AssertFit(
            [.. Enumerable.Range(0, 2).Select(c => (Alpha - 1 + xi.Sum(share => share[c])) / ((2 * Alpha) - 2 + 60))],
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(c =>
                        Enumerable
                            .Range(0, 4)
                            .Select(a => (Beta - 1 + Count(c, a)) / ((4 * Beta) - 4 + (5 * xi.Sum(share => share[c]))))
                            .ToArray()
                    ),
            ],
            new MultinomialFamily { PseudoCount = Beta - 1, ClusterPseudoCount = Alpha - 1 },
            new BatchEm()
        );
    }

    [Fact]
    public void Emptied_clusters_are_pruned_on_request()
    {
        double[] rows = Designs.Documents([0.8, 0.2], 1500, 1000, new Random(1));
        var options = new TrainingOptions
        {
            NumberOfClusters = 6,
            NumberOfStarts = 1,
            Seed = 0,
            MinimumClusterWeight = 0.02,
            Algorithm = new BayesianOnlineEm(),
        };
        MultinomialMixture fitted = new MultinomialFamily { PseudoCount = 5, ClusterPseudoCount = 1 }.Fit(rows, 1000, options);
        Close.To([0.8, 0.2], fitted.Weights, 0.03);
        Close.To(rows.Chunk(1000).Sum(row => fitted.LogDensity(row)), fitted.Report.LogLikelihood);
        Assert.True(fitted.Warns(MixtureWarningKind.RemovedCluster));
    }

    [Fact]
    public void An_algorithm_for_another_family_is_refused_with_the_alternatives() =>
        Assert.All((EmAlgorithm[])[new TitteringtonRecursion(), new BayesianOnlineEm(), new ForgettingEm()], algorithm =>
            Assert.Matches(
                "applies only to .* not to the gaussian family.* alternative is",
                Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit([], 1, new() { Algorithm = algorithm })).Message
            )
        );

    private static double[] Posteriors(double[] lambda, double[][] phi, double[] x) =>
        Softmax([
            .. lambda.Zip(phi, (weight, shares) =>
                Math.Log(weight) + shares.Zip(x, (share, count) => count * Math.Log(share)).Sum()
            ),
        ]);

    private static void AssertFit(double[] lambda, double[][] phi, MultinomialFamily family, EmAlgorithm algorithm)
    {
        foreach (long budget in (long[])[1 << 20, 1024])
        {
            TrainingOptions options = From(Topics, algorithm, passes: 1);
            options.MemoryBudget = budget;
            MultinomialMixture fitted = family.Fit([.. Documents.SelectMany(x => x)], 4, options);
            Close.To(
                [.. lambda, .. phi[0], .. phi[1]],
                [.. fitted.Weights, .. fitted.GetProbabilities(0), .. fitted.GetProbabilities(1)]
            );
        }
    }
}
