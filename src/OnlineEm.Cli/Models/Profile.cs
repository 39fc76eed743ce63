using OnlineEm.Families.Elliptical;

namespace OnlineEm.Cli.Models;

/// <summary>What each cluster is like in each column, in the column's own units.</summary>
/// <param name="Caption">What the figures are.</param>
/// <param name="Names">The name of each figure of a cluster.</param>
/// <param name="Centres">[clusters][names].</param>
/// <param name="Spreads">[clusters][names], NaN where a figure has none.</param>
internal sealed record Profile(string Caption, string[] Names, double[][] Centres, double[][] Spreads)
{
    private const string Moments = "mean ± standard deviation";
    private const int Draws = 20_000;

    public static Profile Of(ModelFile model)
    {
        Profile From(string caption, Func<int, IEnumerable<(double Centre, double Variance)>> cluster, string[]? names = null)
        {
            (double Centre, double Variance)[][] all =
            [
                .. Enumerable.Range(0, model.Mixture.NumberOfClusters).Select(k => cluster(k).ToArray()),
            ];
            return new(
                caption,
                names ?? model.Columns,
                [.. all.Select(cells => Array.ConvertAll(cells, cell => cell.Centre))],
                [.. all.Select(cells => Array.ConvertAll(cells, cell => Math.Sqrt(cell.Variance)))]
            );
        }

        return model.Mixture switch
        {
            GaussianMixture m => From(Moments, k => m.GetMean(k).Zip(m.GetVariances(k))),
            StudentTMixture m => From("location ± scale", k => Latent(m, k, new double[m.Dimension], 0)),
            SkewedNormalMixture m => From(Moments, k => Latent(m, k, m.GetSkew(k), 1)),
            NormalInverseGaussianMixture m => From(Moments, k => Latent(m, k, m.GetSkew(k), 1 / m.GetShape(k))),
            PoissonMixture m => From(Moments, k => m.GetMeans(k).Select(mean => (mean, mean))),
            ExponentialMixture m => From(Moments, k => m.GetRates(k).Select(rate => (1 / rate, 1 / (rate * rate)))),
            GammaMixture m => From(Moments, k =>
                m.GetShapes(k).Zip(m.GetScales(k), (shape, scale) => (shape * scale, shape * scale * scale))
            ),
            BetaMixture m => From(Moments, k =>
                m.GetAlphas(k).Zip(m.GetBetas(k), (a, b) => (a / (a + b), a * b / ((a + b) * (a + b) * (a + b + 1))))
            ),
            BernoulliMixture m => From("chance of a 1", k => m.GetProbabilities(k).Select(chance => (chance, double.NaN))),
            MultinomialMixture m => From("share of a row's counts", k =>
                m.GetProbabilities(k).Select(share => (share, double.NaN))
            ),
            RegressionMixture m => From(
                $"coefficient ± standard error, predicting {Words.Name(model.Columns[^1])}",
                k =>
                    m.GetCoefficients(k)
                        .Zip(m.GetStandardErrors(k))
                        .Append((m.GetIntercept(k), m.GetInterceptStandardError(k)))
                        .Select(cell => (cell.Item1, cell.Item2 * cell.Item2))
                        .Append((Math.Sqrt(m.GetNoiseVariance(k)), double.NaN)),
                [.. model.Columns[..^1], "(intercept)", "(noise)"]
            ),
            Mixture m => From($"mean of {Draws:N0} draws", k => MeanOfDraws(m, k).Select(mean => (mean, double.NaN))),
        };
    }

    public string Text(int cluster, int figure)
    {
        (double centre, double spread) = (Centres[cluster][figure], Spreads[cluster][figure]);
        return double.IsNaN(spread)
            ? Words.Figure(Math.Abs(centre) < 1e-9 && Caption.StartsWith("chance", StringComparison.Ordinal) ? 0 : centre)
            : $"{Words.Figure(centre, spread)} ± {Words.Figure(spread, digits: 3)}";
    }

    /// <summary>The figures to show, in their own order: all, or those in which the clusters differ most.</summary>
    public int[] MostTelling(IReadOnlyList<double> weights, int most) =>
        [.. Enumerable.Range(0, Names.Length).OrderByDescending(j => Math.Round(Contrast(weights, j), 12)).Take(most).Order()];

    /// <summary>
    /// The cells of a row to show. A regression's figures are not its cells, so it shows the last, with the label.
    /// </summary>
    public int[] CellsToShow(Mixture mixture, int most) =>
        mixture is RegressionMixture
            ? [.. Enumerable.Range(0, mixture.Dimension).TakeLast(most)]
            : MostTelling(mixture.Weights, most);

    // The variance between clusters over that within them. A chance or a share varies within a cluster roughly as its size.
    private double Contrast(IReadOnlyList<double> weights, int j)
    {
        double Mean(Func<int, double> value) => weights.Select((weight, k) => weight * value(k)).Sum();
        double centre = Mean(k => Centres[k][j]);
        return Mean(k => Math.Pow(Centres[k][j] - centre, 2))
            / Mean(k => double.IsNaN(Spreads[k][j]) ? Math.Abs(Centres[k][j]) : Math.Pow(Spreads[k][j], 2));
    }

    // A row is location + v skew + noise, where v has mean 1.
    private static IEnumerable<(double, double)> Latent(
        LatentNormalMixture mixture,
        int cluster,
        double[] skew,
        double mixingVariance
    )
    {
        double[] variances = mixture.Model.Only<EllipticalBlock>()!.Variances(cluster);
        return mixture
            .GetLocation(cluster)
            .Select((location, j) => (location + skew[j], variances[j] + (mixingVariance * skew[j] * skew[j])));
    }

    private static double[] MeanOfDraws(Mixture mixture, int cluster)
    {
        Random random = Draw.Generator(cluster);
        double[] row = new double[mixture.Dimension],
            mean = new double[mixture.Dimension];
        for (int i = 0; i < Draws; i++)
        {
            mixture.Model.Sample(cluster, random, row);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(row, 1.0 / Draws, mean, mean);
        }

        return mean;
    }
}
