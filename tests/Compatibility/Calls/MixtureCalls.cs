namespace OnlineEm.Compatibility;

/// <summary>Every mixture's constructor and parameters, and the scores against closed forms.</summary>
internal static class MixtureCalls
{
    public static void Run()
    {
        double[] one = [1];
        double[][,] four = [new[,] { { 4.0 } }];
        double normalAtMean = -0.5 * Math.Log(8 * Math.PI);

        var gaussian = new GaussianMixture(one, [[3]], four, CovarianceShape.Full);
        Check(gaussian, [3], normalAtMean, [3, 4], [gaussian.GetMean(0)[0], gaussian.GetVariances(0)[0]]);
        Expect.Near(4, gaussian.GetCovariance(0)[0, 0], 1e-12, "the covariance");

        var cauchy = new StudentTMixture(one, [[3]], four, [1]);
        Check(cauchy, [3], -Math.Log(2 * Math.PI), [3, 4], [cauchy.GetLocation(0)[0], cauchy.GetScaleMatrix(0)[0, 0]]);
        Expect.Near(1, cauchy.GetDegreesOfFreedom(0), 1e-12, "the degrees of freedom");

        var skewed = new SkewedNormalMixture(one, [[3]], four, [[0.5]]);
        Expect.Near(0.5, skewed.GetSkew(0)[0], 1e-12, "the skew");
        var inverse = new NormalInverseGaussianMixture(one, [[3]], four, [[0.5]], [2]);
        Expect.Near([0.5, 2], [inverse.GetSkew(0)[0], inverse.GetShape(0)], 1e-12, "the skew and shape");

        var exponential = new ExponentialMixture(one, [[2]]);
        Check(exponential, [1], Math.Log(2) - 2, [2], exponential.GetRates(0));
        var gamma = new GammaMixture(one, [[2]], [[3]]);
        Check(gamma, [3], -Math.Log(3) - 1, [2, 3], [.. gamma.GetShapes(0), .. gamma.GetScales(0)]);
        var beta = new BetaMixture(one, [[2]], [[3]]);
        Check(beta, [0.5], Math.Log(1.5), [2, 3], [.. beta.GetAlphas(0), .. beta.GetBetas(0)]);
        var poisson = new PoissonMixture(one, [[2]]);
        Check(poisson, [2], Math.Log(2) - 2, [2], poisson.GetMeans(0));
        var bernoulli = new BernoulliMixture(one, [[0.25]]);
        Check(bernoulli, [1], Math.Log(0.25), [0.25], bernoulli.GetProbabilities(0));
        var multinomial = new MultinomialMixture(one, [[0.25, 0.75]], rowLength: 2);
        Check(multinomial, [1, 1], Math.Log(0.375), [0.25, 0.75], multinomial.GetProbabilities(0));
        Expect.That(multinomial.GetTopTerms(0, 1).Count == 1, "there is a top term");
        var boltzmann = new BoltzmannMixture(one, [[0, 0]], [new double[2, 2]]);
        Check(boltzmann, [1, 0], Math.Log(0.25), [0, 0], [boltzmann.GetBiases(0)[0], boltzmann.GetInteractions(0)[1, 0]]);

        var line = new RegressionMixture(one, [1], [[2]], [4]);
        Check(line, [3, 7], normalAtMean, [1, 2], [line.GetIntercept(0), line.GetCoefficients(0)[0]]);
        Expect.Near(4, line.GetNoiseVariance(0), 1e-12, "the noise variance");
        Expect.Near([7, 7], [line.PredictResponse([3]), line.PredictResponse([3], 0)], 1e-12, "the response");

        CustomMixture custom = new HalfNormal().Fit([1, 7, 1, 7], 1, new() { NumberOfClusters = 1 }, weights: [1, 1, 1, 1]);
        Check(custom, [0], 0.5 * Math.Log(2 / (25 * Math.PI)), [5], custom.GetParameter(0, "sigma"));

        var pair = new GaussianMixture(one, [[0, 0]], [new[,] { { 1, 0.6 }, { 0.6, 1 } }]);
        double[] cells = new double[2];
        pair.Impute([1, double.NaN], cells);
        Expect.Near([1, 0.6], cells, 1e-9, "the imputed row");
        pair.GetDeviations([1, 0], cells);
        Expect.Near([1.25, -0.75], cells, 1e-9, "the deviations");
    }

    private static void Check(Mixture given, double[] row, double logDensity, double[] expected, double[] parameters)
    {
        string name = given.Family.Id;
        Expect.Near(expected, parameters, 1e-6, $"the {name} parameters");

        using var stream = new MemoryStream();
        given.Save(stream);
        stream.Position = 0;
        Mixture mixture = Mixture.Load(stream);
        double[] posteriors = new double[1],
            block = new double[1];
        mixture.ScoreRows(row, block, posteriors, numberOfThreads: 1);
        Expect.Near(
            [logDensity, logDensity, logDensity, 1, 0],
            [mixture.LogDensity(row), block[0], mixture.GetPosteriors(row, posteriors), posteriors[0], mixture.Predict(row)],
            1e-6,
            $"the {name} scores"
        );
        Expect.That(
            mixture is { NumberOfClusters: 1, NumberOfParameters: > 0, FeatureNames.Count: 0 } && mixture.Dimension == row.Length,
            $"the {name} mixture keeps its size"
        );
        if (mixture is not RegressionMixture)
        {
            double[] draw = mixture.Sample(1, new Random(1), clusters: new int[1]);
            Expect.That(double.IsFinite(mixture.LogDensity(draw)), $"the {name} mixture scores its own draw");
        }
    }
}
