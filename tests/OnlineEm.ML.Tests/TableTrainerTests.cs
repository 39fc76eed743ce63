namespace OnlineEm.ML.Tests;

/// <summary>The table trainer, and every path that its models take.</summary>
public class TableTrainerTests : PipelineTestBase
{
    private static readonly Customer[] Rows = Customer.Draw(600, seed: 1);

    private IDataView Data => Ml.Data.LoadFromEnumerable(Rows);

    [Fact]
    public void It_finds_the_groups_of_a_mixed_table_and_keeps_their_levels_in_the_zip()
    {
        int read = 0;
        MixtureTransformer fitted = Trainers.OnlineTableMixture([.. Customer.Columns, "Id"])
            .Fit(Ml.Data.LoadFromEnumerable(Rows.Where(_ => ++read > 0)));
        ITransformer model = Reload(fitted);
        var mixture = model.GetMixture<TableMixture>();

        Assert.Equal(Rows.Length, read);
        Assert.InRange(Agreement.AdjustedRandIndex([.. Rows.Select(row => row.Group)], Labels(model, Data)), 0.97, 1);
        Assert.Equal([.. Customer.Columns, "Id"], mixture.FeatureNames);
        Assert.Equal(
            [ColumnModel.Category, ColumnModel.Category, ColumnModel.Category, ColumnModel.Ignored], mixture.Columns.Skip(3));
        Assert.Equal(Customer.Plans.Order(), mixture.GetLevels(3).Order());
        Assert.Equal(5, mixture.State.LevelTexts.Count);
        Assert.Equal(Flat(fitted.Transform(Data), "Score"), Flat(model.Transform(Data), "Score"));
        Close.To(mixture.Report.LogLikelihood, model.Transform(Data).GetColumn<float>("LogDensity").Sum(x => (double)x), 1e-6);
    }

    [Fact]
    public void Each_choice_can_be_overridden()
    {
        var options = new MixtureOptions
        {
            InputColumnNames = Customer.Columns,
            Selection = new ModelSelection(4, 5),
            HasNoiseComponent = false,
            ColumnModels =
            {
                ["Age"] = ColumnModel.SkewedNumber,
                ["Spend"] = ColumnModel.Number,
                ["Visits"] = ColumnModel.Category,
                ["Region"] = ColumnModel.Ignored,
                ["IsOnline"] = ColumnModel.Number,
            },
        };
        MixtureTransformer model = Trainers.OnlineTableMixture(options, CovarianceShape.Tied, mergesComponents: false).Fit(Data);
        var mixture = (TableMixture)model.Mixture;

        Assert.Equal(
            Customer.Columns.Select(name => name == "Plan" ? ColumnModel.Category : options.ColumnModels[name]), mixture.Columns);
        Assert.Equal((CovarianceShape.Tied, mixture.NumberOfClusters), (mixture.Covariance, mixture.NumberOfComponents));
        Assert.InRange(mixture.NumberOfClusters, 4, 5);
        Assert.All(model.Transform(Data).GetColumn<float>("NoiseProbability"), probability => Assert.Equal(0, probability));
        Assert.Equal(2, Trainers.OnlineTableMixture(Customer.Columns, numberOfClusters: 2).Fit(Data).Mixture.NumberOfClusters);
    }

    [Fact]
    public void Bad_columns_and_options_are_refused_with_a_remedy()
    {
        void Refused(string expected, Func<object> act) =>
            Assert.Contains(expected, Assert.ThrowsAny<ArgumentException>(act).Message);
        MixtureOptions Options(string name, ColumnModel model) =>
            new() { InputColumnNames = Customer.Columns, ColumnModels = { [name] = model } };

        Refused("is empty. Name the columns", () => Trainers.OnlineTableMixture([]));
        Refused("has 'Age' twice", () => Trainers.OnlineTableMixture(["Age", "Age"]));
        Refused("no input column 'Height'", () => Trainers.OnlineTableMixture(["Age", "Height"]).Fit(Data));
        Refused("names 'age', which is no input", () =>
            Trainers.OnlineTableMixture(Options("age", ColumnModel.Number)).Fit(Data));
        Refused("'Plan' holds text", () => Trainers.OnlineTableMixture(Options("Plan", ColumnModel.Number)).Fit(Data));
        Refused("Set one of them", () =>
            Trainers.OnlineTableMixture(new MixtureOptions(), CovarianceShape.Full, numberOfFactors: 2));
        Refused("Only a table mixture", () => Trainers.OnlineCategoricalMixture(Options("Plan", ColumnModel.Ignored)));
        Refused("Concatenate", () => Trainers.OnlineGaussianMixture(new MixtureOptions { InputColumnNames = ["Age"] }));
        Refused("no setting HasNoiseComponent", () =>
            Trainers.OnlinePoissonMixture(new MixtureOptions { HasNoiseComponent = true }));
        Refused("vector of unknown size", () => Trainers.OnlineTableMixture(["Features"]).Fit(Column<string[]>([["a"], ["b"]])));

        MixtureTransformer model = Trainers.OnlineTableMixture(["Age", "Plan"], numberOfClusters: 2).Fit(Data);
        IDataView Copied(string to, string from) => Ml.Transforms.CopyColumns(to, from).Fit(Data).Transform(Data);
        Refused("'Age' holds text, but the model learned numbers", () => model.Transform(Copied("Age", "Region")));
        Refused("'Plan' holds numbers, but the model learned text", () => model.UpdateMixture(Copied("Plan", "Visits")));
    }

    [Fact]
    public void A_cluster_of_several_components_is_scored_as_their_sum()
    {
        (Mixture apart, ITransformer model) = Grouped();
        int[] groups = model.GetMixture().State.Groups;
        using var engine = Ml.Model.CreatePredictionEngine<Customer, Scored>(model);
        Customer outlier = new() { Age = 300, Spend = 5, Visits = -400, Plan = "basic" };
        foreach (Customer row in Rows.Take(30).Append(outlier))
        {
            double[] components = new double[groups.Length];
            double logDensity = apart.GetPosteriors(row.Cells(), components);
            double[] expected = [.. Enumerable.Range(0, 2).Select(k => components.Where((_, c) => groups[c] == k).Sum())];
            Scored scored = engine.Predict(row);

            Close.To(expected, scored.Posteriors.Select(share => (double)share), 1e-6);
            Close.To(logDensity, scored.LogDensity, 1e-6);
            Assert.Equal(expected[0] > expected[1] ? 1u : 2u, scored.PredictedLabel);
            Assert.Equal(scored.Score.Min(), scored.Score[scored.PredictedLabel - 1]);
            Close.To(row == outlier ? 1 : 0, scored.NoiseProbability, 0.05);
        }

        Assert.Equal(2ul, ((KeyDataViewType)model.Transform(Data).Schema["PredictedLabel"].Type).Count);
    }

    [Fact]
    public void Updates_learners_and_checkpoints_keep_the_groups_and_the_levels()
    {
        ITransformer model = Grouped().Model;
        IDataView more = Ml.Data.LoadFromEnumerable(Customer.Draw(1500, seed: 2));
        using var folder = new TemporaryFolder();
        string path = folder["checkpoint"];
        var learner = new MixtureLearner(model.GetMixture(), new UpdateOptions { HalfLife = 500 });
        learner.Learn(more, model);
        learner.SaveCheckpoint(path);
        MixtureLearner resumed = MixtureLearner.Resume(path);
        Array.ForEach([learner, resumed], one => one.Learn(Data, model));

        Assert.Equal(learner.Snapshot().ToBytes(), resumed.Snapshot().ToBytes());
        Close.To(2100, model.UpdateMixture(more).GetMixture().WeightLearned);
        Assert.All([model.UpdateMixture(more), model.WithMixture(resumed.Snapshot())], newer =>
        {
            ITransformer loaded = Reload(newer);
            Assert.Equal(Customer.Plans.Order(), loaded.GetMixture<TableMixture>().GetLevels(3).Order());
            Assert.InRange(Labels(model, Data).Zip(Labels(loaded, Data)).Count(pair => pair.First == pair.Second), 595, 600);
            Assert.NotEqual(Flat(model.Transform(Data), "Score"), Flat(loaded.Transform(Data), "Score"));
        });
    }

    [Fact]
    public void Samples_come_back_as_text_in_the_shares_of_the_data()
    {
        Mixture mixture = Grouped().Model.GetMixture();
        int[] clusters = new int[6000];
        double[][] drawn = [.. mixture.Sample(clusters.Length, new Random(1), clusters).Chunk(mixture.Dimension)];

        Assert.All(Customer.Plans, plan => Close.To(
            Rows.Count(row => row.Plan == plan) / (double)Rows.Count(row => row.Plan != ""),
            drawn.Average(row => mixture.GetLevelText(row[3]) == plan ? 1 : 0),
            0.03));
        Assert.All(drawn, row => Assert.Null(mixture.GetLevelText(row[0])));
        Assert.InRange(drawn.Where((row, i) => mixture.Predict(row) == clusters[i]).Count(), 5950, 6000);
    }

    [Fact]
    public void It_fits_in_a_chain_in_a_single_pass_and_as_a_detector()
    {
        int read = 0;
        var once = new MixtureOptions
        {
            InputColumnNames = Customer.Columns,
            NumberOfClusters = 3,
            Algorithm = new SinglePassEm(),
            MemoryBudget = 20_000,
        };
        ITransformer chain = Reload(Trainers.OnlineTableMixture(once)
            .Append(Ml.Transforms.Concatenate("Both", "Posteriors", "NoiseProbability"))
            .Fit(Ml.Data.LoadFromEnumerable(Rows.Where(_ => ++read > 0))));
        Assert.Equal(Rows.Length, read);
        Assert.Equal(4, chain.Transform(Data).GetColumn<float[]>("Both").First().Length);
        Assert.Equal(Customer.Plans.Order(), chain.GetMixture<TableMixture>().GetLevels(3).Order());

        MixtureTransformer detector = Ml.AnomalyDetection.Trainers
            .OnlineMixture(new TableFamily(),
                new MixtureOptions { InputColumnNames = Customer.Columns, NumberOfClusters = 3, AnomalyShare = 0.1 })
            .Fit(Data);
        IDataView fresh = Ml.Data.LoadFromEnumerable(Customer.Draw(2000, seed: 3));
        Assert.InRange(detector.Transform(fresh).GetColumn<bool>("PredictedLabel").Count(flag => flag), 130, 270);
    }

    [Fact]
    public void The_Gaussian_trainer_has_options_for_regularisation_and_noise()
    {
        IDataView data = Column(Generate.Groups(1, 100, 2, 1, 0, 10).Chunk(2).Append([500.0, -300]));
        var options = new MixtureOptions { NumberOfClusters = 2, IsRegularized = true, HasNoiseComponent = true };
        ITransformer model = Reload(Trainers.OnlineGaussianMixture(options).Fit(data));
        float[] noise = [.. model.Transform(data).GetColumn<float>("NoiseProbability")];

        Assert.True(model.GetMixture().Family is GaussianFamily { IsRegularized: true, HasNoiseComponent: true });
        Assert.Equal([200], noise.Index().Where(one => one.Item > 0.5).Select(one => one.Index));
        Assert.Null(Trainers.OnlineGaussianMixture(numberOfClusters: 2)
            .Fit(data).Transform(data).Schema.GetColumnOrNull("NoiseProbability"));
    }

    private static uint[] Labels(ITransformer model, IDataView data) =>
        [.. model.Transform(data).GetColumn<uint>("PredictedLabel")];

    /// <summary>Three components with noise, and a reloaded model in which the first and last are one cluster.</summary>
    private (Mixture Apart, ITransformer Model) Grouped()
    {
        var options = new MixtureOptions { InputColumnNames = Customer.Columns, NumberOfClusters = 3, HasNoiseComponent = true };
        Mixture apart = Trainers.OnlineTableMixture(options, mergesComponents: false).Fit(Data).Mixture;
        return (apart,
            Reload(Ml.Clustering.CreateMixtureTransformer(Mixture.Of(apart.State with { Groups = [0, 1, 0] }), options)));
    }

    private sealed class Scored
    {
        public uint PredictedLabel { get; set; }

        public float[] Score { get; set; }

        public float[] Posteriors { get; set; }

        public float LogDensity { get; set; }

        public float NoiseProbability { get; set; }
    }
}
