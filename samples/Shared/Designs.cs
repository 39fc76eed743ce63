using Normal = MathNet.Numerics.Distributions.Normal;

namespace OnlineEm.Shared;

/// <summary>The mixtures that the papers' simulations draw from.</summary>
internal static class Designs
{
    /// <summary>Nguyen and Forbes, section 4.</summary>
    public static GammaMixture Gamma =>
        new(
            [0.3, 0.2, 0.5],
            [
                [9],
                [20],
                [1],
            ],
            [
                [0.5],
                [0.05],
                [0.1],
            ]
        );

    /// <summary>Nguyen and Forbes, section 4.</summary>
    public static StudentTMixture Student =>
        new(
            [0.3, 0.5, 0.2],
            [
                [0],
                [3],
                [6],
            ],
            [Variance(1), Variance(1), Variance(1)],
            [3, 2, 1]
        );

    /// <summary>Nguyen and Forbes, A.8.</summary>
    public static BetaMixture Beta =>
        new(
            [0.5, 0.25, 0.25],
            [
                [3],
                [2],
                [9],
            ],
            [
                [1],
                [2],
                [1],
            ]
        );

    /// <summary>Nguyen and Forbes, A.8.</summary>
    public static BoltzmannMixture Boltzmann =>
        new(
            [1, 1, 1],
            [
                [2, 1],
                [1, 2],
                [1, 1],
            ],
            [Interaction(-1), Interaction(0), Interaction(1)]
        );

    /// <summary>Cappé and Moulines, section 4, on the features u and u² / 10.</summary>
    public static RegressionMixture Regression =>
        new(
            [1, 1],
            [0, 15],
            [
                [5, 0],
                [10, -10],
            ],
            [81, 81]
        );

    /// <summary>Celeux and Diebolt, section 6.</summary>
    public static GaussianMixture FourNormals =>
        new(
            [1, 1, 1, 1],
            [
                [2],
                [5],
                [9],
                [15],
            ],
            [Variance(0.0625), Variance(0.25), Variance(1), Variance(4)]
        );

    public static double[,] Variance(double variance) =>
        new[,]
        {
            { variance },
        };

    public static double[,] Interaction(double strength) =>
        new[,]
        {
            { 0, strength },
            { strength, 0 },
        };

    /// <summary>[count, 3]: rows of <see cref="Regression"/>, with u uniform from 0 to 10.</summary>
    public static double[] RegressionRows(int count, Random random)
    {
        RegressionMixture truth = Regression;
        return [.. Enumerable.Range(0, count).SelectMany(_ => Row(10 * random.NextDouble()))];

        double[] Row(double u) =>
            [u, u * u / 10, Normal.Sample(random, truth.PredictResponse([u, u * u / 10], random.Next(2)), 9)];
    }

    /// <summary>Brochu, de Freitas and Bao, section 6.1: uniform term probabilities, and about 5,000 words a document.</summary>
    public static double[] Documents(double[] weights, int count, int terms, Random random)
    {
        double[][] probabilities =
        [
            .. weights.Select(_ => Enumerable.Range(0, terms).Select(_ => 1 - random.NextDouble()).ToArray()),
        ];
        var truth = new MultinomialMixture(weights, probabilities, rowLength: 1);

        // Independent Poisson counts are a multinomial with a Poisson length. Its variance is 5,000 where the paper's is 2,500.
        return new PoissonMixture(
            weights,
            [.. weights.Select((_, k) => truth.GetProbabilities(k).Select(share => 5000 * share).ToArray())]
        ).Sample(count, random);
    }
}
