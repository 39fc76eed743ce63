namespace OnlineEm.ML.Tests;

/// <summary>The trainers other than the Gaussian, through their catalogs.</summary>
public class TrainerTests : PipelineTestBase
{
    [Fact]
    public void Each_trainer_fits_its_family_and_saves()
    {
        IDataView reals = Iris,
            shares = Column(Flowers.Select(flower => flower.Features.Select(cell => cell / 10).ToArray()));
        IDataView counts = Column(Flowers.Select(flower => flower.Features.Select(cell => (int)(10 * cell)).ToArray()));
        IDataView flags = Column(
            Flowers.Select(flower => flower.Features.Zip([5.5, 3, 2.5, 0.8], (cell, cut) => cell > cut).ToArray())
        );
        (MixtureTrainer Trainer, IDataView Data, Type Type)[] cases =
        [
            (Trainers.OnlineStudentTMixture(numberOfClusters: 2), reals, typeof(StudentTMixture)),
            (
                Trainers.OnlineSkewedNormalMixture(numberOfClusters: 2, covariance: CovarianceShape.Tied),
                reals,
                typeof(SkewedNormalMixture)
            ),
            (Trainers.OnlineNormalInverseGaussianMixture(numberOfClusters: 2), reals, typeof(NormalInverseGaussianMixture)),
            (Trainers.OnlineExponentialMixture(numberOfClusters: 2), reals, typeof(ExponentialMixture)),
            (Trainers.OnlineGammaMixture(numberOfClusters: 2), reals, typeof(GammaMixture)),
            (Trainers.OnlineBetaMixture(numberOfClusters: 2), shares, typeof(BetaMixture)),
            (Trainers.OnlinePoissonMixture(numberOfClusters: 2), counts, typeof(PoissonMixture)),
            (Trainers.OnlineMultinomialMixture(numberOfClusters: 2), counts, typeof(MultinomialMixture)),
            (Trainers.OnlineBernoulliMixture(numberOfClusters: 2), flags, typeof(BernoulliMixture)),
            (Trainers.OnlineBoltzmannMixture(numberOfClusters: 2), flags, typeof(BoltzmannMixture)),
        ];
        Assert.All(cases, one =>
        {
            MixtureTransformer model = one.Trainer.Fit(one.Data);
            ITransformer loaded = Reload(model);
            Assert.IsType(one.Type, loaded.GetMixture());
            Assert.Equal(Flat(model.Transform(one.Data), "Score"), Flat(loaded.Transform(one.Data), "Score"));
            Close.To(model.Mixture.Report.LogLikelihood, loaded.Transform(one.Data).GetColumn<float>("LogDensity").Sum(), 1e-5);
            Close.To(300, loaded.UpdateMixture(one.Data).GetMixture().WeightLearned);
        });
    }

    [Fact]
    public void A_text_pipeline_finds_topics_and_names_their_terms()
    {
        var random = new Random(1);
        string[][] topics =
        [
            ["goal", "match", "league", "striker"],
            ["shares", "profit", "bank", "market"],
        ];
        Article[] articles =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(i => new Article { Text = string.Join(" ", random.GetItems([.. topics[i % 2], "today", "today"], 20)) }),
        ];
        IDataView data = Ml.Data.LoadFromEnumerable(articles);
        ITransformer model = Reload(
            Ml.Transforms.Text.ProduceWordBags("Features", "Text", ngramLength: 1)
                .Append(Trainers.OnlineMultinomialMixture(numberOfClusters: 2))
                .Fit(data)
        );
        using var engine = Ml.Model.CreatePredictionEngine<Article, Prediction>(model);
        int sport = (int)engine.Predict(new Article { Text = "a late goal won the match" }).PredictedLabel - 1;
        Assert.Equal(topics[0].Order(), model.UpdateMixture(data).GetMixture<MultinomialMixture>().GetTopTerms(sport, 4).Order());
        Close.To(
            model.GetMixture().Weights,
            engine.Predict(new Article { Text = "" }).Posteriors.Select(share => (double)share),
            1e-6
        );
    }

    [Theory]
    [InlineData("multinomial")]
    [InlineData("poisson")]
    [InlineData("bernoulli")]
    public void Sparse_rows_stay_sparse_and_agree_with_dense_ones(string name)
    {
        const int Slots = 100_000;
        var random = new Random(1);
        VBuffer<float> Row(int group)
        {
            int[] slots = [.. Enumerable.Range(0, 15).Select(_ => (group * 40_000) + random.Next(200)).Distinct().Order()];
            return new VBuffer<float>(Slots, slots.Length, [.. slots.Select(_ => 1f)], slots);
        }

        // Dense, these rows would be 1.6 GB. Sparse, they fit the budget and are read once.
        VBuffer<float>[] rows = [.. Enumerable.Range(0, 2000).Select(i => Row(i % 2)), new(Slots, 0, [], [])];
        int read = 0;
        MixtureFamily family = name switch
        {
            "poisson" => new PoissonFamily(),
            "bernoulli" => new BernoulliFamily(),
            _ => new MultinomialFamily(),
        };
        MixtureTransformer model = Trainers
            .OnlineMixture(family, new MixtureOptions { NumberOfClusters = 2, NumberOfStarts = 2 })
            .Fit(Column(rows.Where(_ => ++read > 0)));

        Assert.Equal(rows.Length, read);
        Assert.Equal(
            1,
            Agreement.AdjustedRandIndex(
                [.. Enumerable.Range(0, 2000).Select(i => i % 2)],
                [.. model.Transform(Column(rows[..^1])).GetColumn<uint>("PredictedLabel")]
            )
        );
        VBuffer<float>[] probes = [rows[0], rows[^1], new(Slots, 1, [1], [Slots - 1])];
        float[] sparse = Flat(model.Transform(Column(probes)), "Score");
        Close.To(
            Flat(model.Transform(Column(probes.Select(probe => probe.DenseValues().ToArray()))), "Score")
                .Select(cost => (double)cost),
            sparse.Select(cost => (double)cost),
            1e-6
        );
    }

    [Fact]
    public void A_regression_predicts_without_its_label_and_explains_one()
    {
        Point[] points =
        [
            .. Designs
                .RegressionRows(2000, new Random(1))
                .Chunk(3)
                .Select(row => new Point { Features = [(float)row[0], (float)row[1]], Label = (float)row[2] }),
        ];
        IDataView labelled = Ml.Data.LoadFromEnumerable(points),
            unlabelled = Column(points.Select(point => point.Features));
        ITransformer model = Reload(
            Ml.Transforms.CopyColumns("Inputs", "Features")
                .Append(Ml.Regression.Trainers.OnlineRegressionMixture(featureColumnName: "Inputs", numberOfClusters: 2))
                .Fit(labelled)
        );
        var mixture = model.GetMixture<RegressionMixture>();
        IDataView scored = model.Transform(labelled),
            blind = model.Transform(unlabelled);

        Assert.Equal(scored.GetColumn<float>("Score"), blind.GetColumn<float>("Score"));
        Assert.Null(blind.Schema.GetColumnOrNull("Posteriors"));
        Close.To(
            blind.GetColumn<float>("Score").Select(score => (double)score),
            Flat(blind, "Predictions").Chunk(2).Select(each => (mixture.Weights[0] * each[0]) + (mixture.Weights[1] * each[1])),
            1e-5
        );
        Close.To(mixture.Report.LogLikelihood, scored.GetColumn<float>("LogDensity").Sum(), 1e-5);
        Close.To(
            Math.Sqrt(
                points.Average(point =>
                    Math.Pow(point.Label - mixture.PredictResponse([point.Features[0], point.Features[1]]), 2)
                )
            ),
            Ml.Regression.Evaluate(scored).RootMeanSquaredError,
            1e-5
        );

        IRowToRowMapper mapper = Ml.Regression.Trainers.OnlineRegressionMixture(numberOfClusters: 1).Fit(labelled)
            is ITransformer alone
            ? alone.GetRowToRowMapper(labelled.Schema)
            : null;
        Assert.Equal("Features", Assert.Single(mapper.GetDependencies([mapper.OutputSchema["Score"]])).Name);
        Assert.Throws<ArgumentException>(() => Trainers.OnlineMixture(new RegressionFamily(), new MixtureOptions()));
    }

    [Fact]
    public void The_imputed_column_fills_the_gaps_and_feeds_later_steps()
    {
        float[][] rows =
        [
            .. Flowers.Select((flower, i) => flower.Features.Select((cell, j) => (i + j) % 7 == 0 ? float.NaN : cell).ToArray()),
        ];
        IDataView data = VectorView.From(Ml, rows, 4);
        ITransformer model = Reload(
            Trainers
                .OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 3, ImputedColumnName = "Filled" })
                .Append(Ml.Transforms.NormalizeMinMax("Scaled", "Filled"))
                .Fit(data)
        );
        double[] expected = new double[4];
        model.GetMixture<GaussianMixture>().Impute([.. rows[0].Select(cell => (double)cell)], expected);
        Assert.Equal(expected.Select(cell => (float)cell), model.Transform(data).GetColumn<float[]>("Filled").First());
        Assert.DoesNotContain(float.NaN, Flat(model.Transform(data), "Scaled"));
        Assert.Throws<ArgumentException>(() => Trainers.OnlineGammaMixture(new MixtureOptions { ImputedColumnName = "Filled" }));
    }

    private sealed class Point
    {
        [VectorType(2)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }
}
