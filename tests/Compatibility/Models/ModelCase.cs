using OnlineEm.ML;

namespace OnlineEm.Compatibility;

/// <summary>A pipeline whose fitted model is saved. There is one for each family, covariance shape and task.</summary>
internal sealed record ModelCase(string Name, Values Values, Func<MLContext, IEstimator<ITransformer>> Pipeline)
{
    public static ModelCase[] All =>
        [
            .. Enum.GetValues<CovarianceShape>()
                .Select(shape => Clusters($"gaussian-{shape}".ToLowerInvariant(), Values.Reals, new GaussianFamily(shape))),
            Clusters("student-t", Values.Reals, new StudentTFamily()),
            Clusters("student-t-fixed", Values.Reals, new StudentTFamily(CovarianceShape.Diagonal) { DegreesOfFreedom = 5 }),
            Clusters("skewed-normal", Values.Reals, new SkewedNormalFamily()),
            Clusters("normal-inverse-gaussian", Values.Reals, new NormalInverseGaussianFamily()),
            Clusters("exponential", Values.Magnitudes, new ExponentialFamily()),
            Clusters("gamma", Values.Reals, new GammaFamily()),
            Clusters("beta", Values.Shares, new BetaFamily()),
            Clusters("poisson", Values.Counts, new PoissonFamily()),
            Clusters("multinomial", Values.Counts, new MultinomialFamily { PseudoCount = 2, ClusterPseudoCount = 3 }),
            Clusters("bernoulli", Values.Flags, new BernoulliFamily()),
            Clusters("boltzmann", Values.Flags, new BoltzmannFamily()),
#if !FIRST_RELEASE
            Clusters("factor", Values.RealsWithGaps, new FactorFamily(1)),
            Clusters("categorical", Values.Counts, new CategoricalFamily { PseudoCount = 2, MaximumLevels = 12 }),
            Clusters("table", Values.RealsWithGaps, new TableFamily { HasNoiseComponent = true }),
#endif
            Clusters("custom", Values.Magnitudes, new HalfNormal()),
            new("regression", Values.Reals, ml => ml.Regression.Trainers.OnlineRegressionMixture(Options())),
            new("imputer", Values.RealsWithGaps, ml => ml.Clustering.Trainers.OnlineGaussianMixture(Options(imputed: "Filled"))),
            new("poisson-detector", Values.Counts, ml =>
                ml.AnomalyDetection.Trainers.OnlineMixture(new PoissonFamily(), Options(anomalyShare: 0.1))
            ),
            new("gaussian-detector", Values.Reals, ml =>
                ml.Transforms.NormalizeMinMax("Features")
                    .Append(ml.AnomalyDetection.Trainers.OnlineGaussianMixture(Options(anomalyShare: 0.1)))
            ),
        ];

    private static ModelCase Clusters(string name, Values values, MixtureFamily family) =>
        new(name, values, ml => ml.Clustering.Trainers.OnlineMixture(family, Options()));

    private static MixtureOptions Options(string? imputed = null, double? anomalyShare = null) =>
        new()
        {
            NumberOfClusters = 2,
            ExampleWeightColumnName = "Weight",
            ImputedColumnName = imputed,
            AnomalyShare = anomalyShare,
        };
}
