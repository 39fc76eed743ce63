using OnlineEm.ML;

namespace OnlineEm.Compatibility;

/// <summary>Both overloads of every catalog method, the column options, and the methods on a fitted pipeline.</summary>
internal static class CatalogCalls
{
    private const int Rows = 300;

    private static readonly MLContext Ml = new(seed: 1);

    private static MixtureOptions Two => new() { NumberOfClusters = 2 };

    public static void Run()
    {
        ClusteringCatalog.ClusteringTrainers on = Ml.Clustering.Trainers;
        const CovarianceShape Tied = CovarianceShape.Tied;
        Cluster(Values.Reals, on.OnlineGaussianMixture("Features", "Weight", 2, Tied), on.OnlineGaussianMixture(Two));
        Cluster(Values.Reals, on.OnlineStudentTMixture(numberOfClusters: 2), on.OnlineStudentTMixture(Two, Tied, 4));
        Cluster(Values.Reals, on.OnlineSkewedNormalMixture(numberOfClusters: 2), on.OnlineSkewedNormalMixture(Two, Tied));
        Cluster(Values.Reals, on.OnlineNormalInverseGaussianMixture(numberOfClusters: 2));
        Cluster(Values.Reals, on.OnlineNormalInverseGaussianMixture(Two, Tied));
        Cluster(Values.Reals, on.OnlineGammaMixture(numberOfClusters: 2), on.OnlineGammaMixture(Two));
        Cluster(Values.Magnitudes, on.OnlineExponentialMixture(numberOfClusters: 2), on.OnlineExponentialMixture(Two));
        Cluster(Values.Magnitudes, on.OnlineMixture(new HalfNormal(), Two));
        Cluster(Values.Shares, on.OnlineBetaMixture(numberOfClusters: 2), on.OnlineBetaMixture(Two));
        Cluster(Values.Counts, on.OnlinePoissonMixture(numberOfClusters: 2), on.OnlinePoissonMixture(Two));
        Cluster(Values.Counts, on.OnlineMultinomialMixture(numberOfClusters: 2), on.OnlineMultinomialMixture(Two, 1, 1));
        Cluster(Values.Flags, on.OnlineBernoulliMixture(numberOfClusters: 2), on.OnlineBernoulliMixture(Two));
#if !FIRST_RELEASE
        Cluster(Values.Reals, on.OnlineTableMixture(["Features"], "Weight", 2), on.OnlineTableMixture(Two, Tied, null, false));
        Cluster(Values.Flags, on.OnlineCategoricalMixture(["Features"], "Weight", 2), on.OnlineCategoricalMixture(Two));
#endif

        // One Boltzmann machine can hold both groups, so the clusters need not match them.
        MixtureTrainer[] machines = [on.OnlineBoltzmannMixture(numberOfClusters: 2), on.OnlineBoltzmannMixture(Two)];
        foreach (MixtureTrainer trainer in machines)
        {
            double fit = trainer.Fit(Data(Values.Flags)).Mixture.Report.MeanLogLikelihood;
            Expect.Near(-1.43, fit, 0.15, "the Boltzmann mixture's mean log-likelihood, near minus the entropy,");
        }

        Regress();
        Detect();
        RenameSaveAndUpdate();
    }

    private static IDataView Data(Values values) => Ml.Data.LoadFromEnumerable(Observation.Draw(values, Rows, seed: 1));

    private static void Cluster(Values values, params MixtureTrainer[] trainers)
    {
        foreach (MixtureTransformer model in trainers.Select(trainer => trainer.Fit(Data(values))))
        {
            IEnumerable<uint> labels = model.Transform(Data(values)).GetColumn<uint>("PredictedLabel");
            int right = labels.Where((label, row) => label == Observation.GroupOf(row) + 1).Count();
            Expect.That(right > 0.95 * Rows, $"the {model.Mixture.Family.Id} trainer finds the groups: {right} rows are right");
        }
    }

    private static void Regress()
    {
        RegressionCatalog.RegressionTrainers on = Ml.Regression.Trainers;
        IDataView data = Data(Values.Magnitudes);
        MixtureOptions renamed = new() { NumberOfClusters = 2, PredictionsColumnName = "Each" };
        IDataView scored = on.OnlineRegressionMixture(renamed).Fit(data).Transform(data);
        Expect.That(scored.GetColumn<float[]>("Each").First().Length == 2, "each regression predicts");
        Expect.That(double.IsFinite(Ml.Regression.Evaluate(scored).RSquared), "a regression can be evaluated");

        var lines = on.OnlineRegressionMixture(numberOfClusters: 2).Fit(data).GetMixture<RegressionMixture>();
        Expect.Near([2, -1], [lines.GetCoefficients(0)[0], lines.GetCoefficients(1)[0]], 0.3, "the slopes");
        Expect.That(lines.GetStandardErrors(0)[0] > 0 && lines.GetInterceptStandardError(0) > 0, "there are standard errors");
    }

    private static void Detect()
    {
        AnomalyDetectionCatalog.AnomalyDetectionTrainers on = Ml.AnomalyDetection.Trainers;
        IDataView probes = Ml.Data.LoadFromEnumerable<Observation>(
            [new() { Features = [16, 16, 8, 8] }, new() { Features = [16, 30, 8, 8] }]
        );
        MixtureTrainer[] trainers =
        [
            on.OnlineGaussianMixture(numberOfClusters: 2, anomalyShare: 0.05),
            on.OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 2, DeviationsColumnName = "Why" }),
            on.OnlineMixture(new GammaFamily(), Two),
        ];
        IDataView[] scored = Array.ConvertAll(trainers, trainer => trainer.Fit(Data(Values.Reals)).Transform(probes));
        Expect.That(
            scored.All(view => view.GetColumn<bool>("PredictedLabel").SequenceEqual([false, true])),
            "each detector flags the outlier alone"
        );
        Expect.Near(14, scored[1].GetColumn<float[]>("Why").Last()[1], 0.2, "the outlier's deviation");
    }

    private static void RenameSaveAndUpdate()
    {
        IDataView data = Data(Values.RealsWithGaps);
        MixtureTrainer trainer = Ml.Clustering.Trainers.OnlineGaussianMixture(
            new MixtureOptions
            {
                NumberOfClusters = 2,
                FeatureColumnName = "Inputs",
                ExampleWeightColumnName = "Weight",
                PredictedLabelColumnName = "Cluster",
                ScoreColumnName = "Costs",
                PosteriorsColumnName = "Chances",
                LogDensityColumnName = "Fit",
                ImputedColumnName = "Filled",
            }
        );
        var fitted = Ml.Transforms.CopyColumns("Inputs", "Features").Append(trainer).Fit(data);
        DataViewSchema schema = fitted.LastTransformer.GetOutputSchema(fitted.Transform(data).Schema);
        Expect.That(
            schema.TakeLast(5).Select(column => column.Name).SequenceEqual(["Cluster", "Costs", "Chances", "Fit", "Filled"]),
            "the columns have the names given"
        );

        using var zip = new MemoryStream();
        Ml.Model.Save(fitted, data.Schema, zip);
        ITransformer model = Ml.Model.Load(zip, out _);
        Mixture updated = model.UpdateMixture(data, new UpdateOptions(), "Cluster").GetMixture("Cluster");
        Expect.Near(3 * Rows, updated.WeightLearned, 1e-9, "the weight after an update");

        var learner = new MixtureLearner(updated);
        learner.Learn(data, model);
        Expect.Near(4.5 * Rows, model.WithMixture(learner.Snapshot()).GetMixture().WeightLearned, 1e-9, "the learner's weight");
    }
}
