using OnlineEm.Orleans.Coordination;
using static OnlineEm.Orleans.Tests.TestRows;

namespace OnlineEm.Orleans.Tests;

public sealed class ResultTests(ResultTests.TwoSilos shared) : IClassFixture<ResultTests.TwoSilos>
{
    // The registry and the composed family are internal to the core.
    private static readonly MixtureFamily[] Families =
    [
        new GaussianFamily(CovarianceShape.Tied),
        new GaussianFamily(CovarianceShape.Diagonal),
        .. ((Lazy<MixtureFamily[]>)CoreType("Formats.FamilyRegistry").GetProperty("BuiltIn").GetValue(null)).Value.Select(one =>
            one.Id == "product" ? Product((new GaussianFamily(), 2), (new PoissonFamily(), 1)) : one
        ),
    ];

    public static TheoryData<int> EachFamily => [.. Enumerable.Range(0, Families.Length)];

    [Fact]
    public async Task Batch_EM_equals_the_local_result_and_has_the_same_bits_on_1_2_and_4_silos()
    {
        double[] rows = Generate.Blobs(1, 150_000, 5, 3, separation: 1);
        string[] shards = Split(rows, 5, 4);
        GaussianMixture start = new GaussianFamily().Fit(rows.AsSpan(0, 500), 5, new() { NumberOfClusters = 3, Seed = 1 });
        MixtureTrainer trainer = Trainer(
            new()
            {
                NumberOfClusters = 3,
                InitialMixture = start,
                Algorithm = new BatchEm(),
                MaximumNumberOfPasses = 10,
                Tolerance = 0,
                MemoryBudget = 1 << 16,
            }
        );
        var local = (GaussianMixture)trainer.Fit(View(rows, 5)).Mixture;

        await using var cluster = new LocalCluster();
        byte[] first = null;
        foreach (int silos in new[] { 1, 2, 4 })
        {
            // Only the first silo keeps rows in memory.
            while (cluster.Silos.Count < silos)
            {
                await cluster.AddSiloAsync(Open, new() { MemoryBudget = silos == 1 ? 1 << 30 : 0, NumberOfThreads = silos });
            }

            var spread = (GaussianMixture)(await trainer.FitAsync(cluster.Grains, "job", shards)).Mixture;
            Assert.All(Numbers(local).Zip(Numbers(spread)), pair => Assert.Equal(pair.First, pair.Second, 1e-10));
            Assert.Equal(first ??= spread.ToBytes(), spread.ToBytes());
        }

        static IEnumerable<double> Numbers(GaussianMixture model) =>
            [
                model.Report.MeanLogLikelihood,
                .. model.Weights,
                .. Enumerable.Range(0, 3).SelectMany(k => model.GetMean(k).Concat(model.GetCovariance(k).Cast<double>())),
            ];
    }

    [Theory]
    [InlineData(WeightKind.Sampling, false)]
    [InlineData(WeightKind.Counts, true)]
    public async Task The_kind_of_the_weights_decides_the_evidence_as_it_does_locally(WeightKind kind, bool overfits)
    {
        // Taken as counts, these weights make 300 rows of two groups look like 3 million.
        IDataView Weighted(double[] rows) => Context.Data.LoadFromEnumerable(
            rows.Select(value => new Customer { Spend = value, Weight = 10_000 }).ToArray());
        double[] rows = Generate.Groups(1, 150, 1, 1, 0, 10);
        MixtureTrainer trainer = Trainer(
            new() { FeatureColumnName = "Spend", ExampleWeightColumnName = "Weight", WeightKind = kind, Selection = new(1, 4) });
        string[] shards = [Add(() => Weighted(rows[..100])), Add(() => Weighted(rows[100..]))];
        Mixture local = trainer.Fit(Weighted(rows)).Mixture,
            spread = (await trainer.FitAsync(shared.Grains, NewId(), shards)).Mixture;

        Assert.All([local, spread], mixture => Assert.InRange(mixture.NumberOfClusters, overfits ? 3 : 2, overfits ? 4 : 2));
        Close.To(local.Report.LogLikelihood, spread.Report.LogLikelihood, 1e-6);
    }

    [Fact]
    public async Task A_mini_batch_run_resumes_exactly()
    {
        string[] shards = Split(Generate.Blobs(1, 6000, 2, 3, separation: 1), 2, 2);
        async Task<Mixture> Fit(int passes, Mixture from)
        {
            var options = new MixtureOptions { NumberOfClusters = 3, MaximumNumberOfPasses = passes, Tolerance = 0 };
            (options.InitialMixture, options.Algorithm) = (from, new MiniBatchEm { Resume = from is not null });
            return (await Trainer(options).FitAsync(shared.Grains, NewId(), shards)).Mixture;
        }

        Assert.Equal((await Fit(4, null)).Weights, (await Fit(2, await Fit(2, null))).Weights);
    }

    [Theory]
    [MemberData(nameof(EachFamily))]
    public async Task Every_family_gives_the_local_model_with_weights_and_gaps(int index)
    {
        MixtureFamily family = Families[index];
        var random = new Random(index);
        double Cell(int group, int column) =>
            family.Id switch
            {
                _ when random.Next(200) == 0 => double.NaN,
                "bernoulli" or "boltzmann" => random.Next(2 + (4 * group)) == 0 ? 1 : 0,
                "poisson" or "multinomial" or "categorical" => random.Next(3 + (9 * group)),
                "product" when column == 2 => random.Next(3 + (9 * group)),

                // On data with a hard edge this family's scale matrix becomes singular, and then even the rows' order shows in
                // the ninth digit.
                "skewed-normal" => (2 * group)
                    + random.NextDouble()
                    + MathNet.Numerics.Distributions.Normal.Sample(random, 0, 0.5),
                _ => (0.4 * group) + (0.6 * random.NextDouble() * random.NextDouble()),
            };
        double[] rows = [.. Enumerable.Range(0, 9000).Select(cell => Cell(cell / 4500, cell % 3))];
        MixtureTrainer trainer = Trainer(
            new()
            {
                NumberOfClusters = 2,
                ExampleWeightColumnName = "Weight",
                Algorithm = new BatchEm(),
                MaximumNumberOfPasses = 5,
                Tolerance = 0,
            },
            family
        );

        // All the rows fit the sample, so both runs find the same start.
        Mixture local = trainer.Fit(View(rows, 3)).Mixture,
            spread = (await trainer.FitAsync(shared.Grains, NewId(), Split(rows, 3, 3))).Mixture;
        Assert.Equal(
            (local.Report.RowsRead, local.Report.RowsSkipped, local.Report.TotalWeight),
            (spread.Report.RowsRead, spread.Report.RowsSkipped, spread.Report.TotalWeight)
        );
        Assert.Equal(local.Report.MeanLogLikelihood, spread.Report.MeanLogLikelihood, 1e-10);
        IEnumerable<double[]> learned = rows[..600]
            .Chunk(3)
            .Select(row => family is RegressionFamily ? [.. row, Label(row)] : row);
        Assert.All(learned, row => Assert.Equal(local.LogDensity(row), spread.LogDensity(row), 1e-10));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Shards_of_one_class_each_give_all_the_classes(bool miniBatch)
    {
        double[] centres = [0, 4, 8, 12];
        string[] shards =
        [
            .. centres.Select((centre, k) => Add(() => View(Generate.Groups(k, 10_000 * (4 - k), 2, 1, centre), 2))),
            Add(() => View(Array.Empty<double>(), 2)),
        ];
        var options = new MixtureOptions
        {
            NumberOfClusters = 4,
            MemoryBudget = 1 << 15,
            Algorithm = miniBatch ? new MiniBatchEm { BatchSize = 4999 } : null,
        };
        var mixture = (GaussianMixture)(await Trainer(options).FitAsync(shared.Grains, NewId(), shards)).Mixture;
        Assert.All(Enumerable.Range(0, 4), k => Assert.Equal(centres[k], mixture.GetMean(k)[0], 0.04));
        Assert.All(Enumerable.Range(0, 4), k => Assert.Equal((4 - k) / 10.0, mixture.Weights[k], 0.003));
    }

    [Fact]
    public async Task Every_setting_of_mini_batch_EM_reaches_the_coordinator()
    {
        double[] rows = Generate.Blobs(2, 4000, 2, 2);
        var algorithm = new MiniBatchEm
        {
            BatchSize = 700,
            Order = RowOrder.Stream,
            Schedule = StepSchedule.Power(0.7, 0.9, 3),
            WarmUpSteps = 2,
            AverageFromStep = 9,
            Truncation = new() { WeightBound = 1.5 },
        };
        MixtureTrainer trainer = Trainer(
            new()
            {
                NumberOfClusters = 2,
                Algorithm = algorithm,
                Start = StartMethod.RandomRows,
                Seed = 5,
                MaximumNumberOfPasses = 3,
                AnomalyShare = 0.1,
            }
        );
        Mixture local = trainer.Fit(View(rows, 2)).Mixture,
            spread = (await trainer.FitAsync(shared.Grains, NewId(), Split(rows, 2, 1))).Mixture;
        Assert.True(local.Warns(MixtureWarningKind.Truncated));
        Assert.Equal(local.ToBytes(), spread.ToBytes());
    }

    [Fact]
    public async Task A_search_runs_on_shards_and_its_winner_saves_as_an_ordinary_zip()
    {
        double[] rows = Generate.Groups(3, 4000, 2, 1, 0, 6, 12);
        var selection = new ModelSelection(2, 4)
        {
            Covariances = [CovarianceShape.Full, CovarianceShape.Spherical],
            Criterion = SelectionCriterion.Bic,
        };
        var options = new MixtureOptions
        {
            Selection = selection,
            MemoryBudget = 1 << 15,
            LogDensityColumnName = "Fit",
        };
        MixtureTransformer model = await Trainer(options).FitAsync(shared.Grains, NewId(), Split(rows, 2, 3));
        Assert.Equal(
            (3, CovarianceShape.Spherical, 6),
            (model.Mixture.NumberOfClusters, model.GetMixture<GaussianMixture>().Covariance, model.Mixture.Candidates.Count)
        );

        using var zip = new MemoryStream();
        Context.Model.Save(model, View(rows, 2).Schema, zip);
        double scored = new MLContext()
            .Model.Load(zip, out _)
            .Transform(View(rows, 2))
            .GetColumn<float>("Fit")
            .Average(value => (double)value);
        Assert.Equal(model.Mixture.Report.MeanLogLikelihood, scored, 1e-6);
    }

    [Theory]
    [InlineData("../secret")]
    [InlineData("/tmp/rows.csv")]
    [InlineData("C:rows")]
    [InlineData("a\\b")]
    [InlineData("..")]
    [InlineData("a\n")]
    [InlineData("")]
    public async Task An_id_that_could_be_a_path_is_refused_by_the_caller_and_by_the_silo(string id)
    {
        Assert.Contains(
            "not a valid id",
            (await Assert.ThrowsAsync<ArgumentException>(() => Trainer(new()).FitAsync(shared.Grains, NewId(), [id]))).Message
        );
        using var host = new Shards.ShardHost((_, _) => View([1.0], 1), new());
        Assert.Null(host.Open(id));
        Assert.NotNull(host.Open("part-1.csv"));
    }

    [Fact]
    public async Task Bad_input_is_named_by_its_shard()
    {
        async Task<string> Refusal(MixtureOptions options, params string[] shards) =>
            (
                await Assert.ThrowsAsync<ArgumentException>(() => Trainer(options).FitAsync(shared.Grains, NewId(), shards))
            ).Message;
        string good = Add(() => View([1, 2, 3, 4], 2)),
            infinite = Add(() => View([1, 2, 3, double.PositiveInfinity], 2)),
            wide = Add(() => View([1, 2, 3], 3));

        Assert.Contains($"shard '{infinite}': Row 1 has the value Infinity in column 1", await Refusal(new(), good, infinite));
        Assert.Contains($"'{wide}' has 3 values a row", await Refusal(new(), good, wide));
        Assert.Contains("no feature column 'X'", await Refusal(new() { FeatureColumnName = "X" }, good));
        Assert.Contains("Too few distinct rows", await Refusal(new(), good));
        Assert.Contains("listed twice", await Refusal(new(), good, good));
        Assert.Contains("1 to 10000 shards", await Refusal(new()));
        Assert.Contains("On shards, use", await Refusal(new() { Algorithm = new RowByRowEm() }, good));
    }

    [Fact]
    public void Batches_take_a_fair_share_of_every_shard_and_add_up()
    {
        long[] lengths = [7, 0, 100_000_000_000, 1, 33_333_333_333],
            left = lengths;
        while (left.Sum() is > 0 and long total)
        {
            long count = Math.Min(total, 9_999_999_999);
            long[] parts = ShardedRows.Apportion(count, left);
            Assert.Equal(count, parts.Sum());
            Assert.All(parts.Zip(left), shard => Assert.Equal((double)count * shard.Second / total, shard.First, 1.001));
            left = [.. left.Zip(parts, (rows, part) => rows - part)];
        }

        Assert.Equal(new long[5], left);
    }

    private static Type CoreType(string name) => typeof(Mixture).Assembly.GetType($"OnlineEm.{name}", throwOnError: true);

    private static MixtureFamily Product(params (MixtureFamily, int)[] parts) =>
        (MixtureFamily)Activator.CreateInstance(CoreType("Families.Product.ProductFamily"), [parts]);

    public sealed class TwoSilos : IAsyncLifetime
    {
        private LocalCluster Cluster { get; } = new();

        public IGrainFactory Grains => Cluster.Grains;

        public IServiceProvider Services => Cluster.Silos[0].Services;

        public async Task InitializeAsync()
        {
            await Cluster.AddSiloAsync(Open);
            await Cluster.AddSiloAsync(Open, new() { MemoryBudget = 0 });
        }

        public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();
    }
}
