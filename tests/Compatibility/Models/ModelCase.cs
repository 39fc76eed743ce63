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
            Clusters("variational", Values.Reals, new GaussianFamily { Prior = new VariationalPrior() }),
            Changed("labelled", options => (options.ClassColumnName, options.LabelWeight) = ("Weight", 0.5)),
            Changed("bootstrap", options => options.NumberOfReplicates = 39),
            Changed("fixed", options =>
            {
                double[] first = Observation.Flatten(Observation.Draw(Values.Reals, 60, seed: 4));
                options.InitialMixture =
                    new GaussianFamily().Fit(first, Observation.Width, new() { NumberOfClusters = 2, Seed = 0 });
                options.Fixed[0] = FixedParts.Mean | FixedParts.Weight;
            }),
            new("gated", Values.Reals, ml =>
                ml.Regression.Trainers.OnlineRegressionMixture(new MixtureOptions { NumberOfClusters = 2, HasGate = true })
            ),
            new("discriminant", Values.RealsWithGaps, ml => ml.Transforms.Conversion.MapValueToKey("Class", "Weight")
                .Append(ml.MulticlassClassification.Trainers.OnlineMixtureDiscriminant("Class"))
            ),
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

#if !FIRST_RELEASE
    private static ModelCase Changed(string name, Action<MixtureOptions> change) => new(name, Values.Reals, ml =>
    {
        MixtureOptions options = Options();
        change(options);
        return ml.Clustering.Trainers.OnlineGaussianMixture(options);
    });
#endif

    private static MixtureOptions Options(string? imputed = null, double? anomalyShare = null) =>
        new()
        {
            NumberOfClusters = 2,
            ExampleWeightColumnName = "Weight",
            ImputedColumnName = imputed,
            AnomalyShare = anomalyShare,
        };
}
