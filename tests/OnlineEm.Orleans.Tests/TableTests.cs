using static OnlineEm.Orleans.Tests.TestRows;

namespace OnlineEm.Orleans.Tests;

/// <summary>Tables with text on shards.</summary>
public sealed class TableTests(ResultTests.TwoSilos shared) : IClassFixture<ResultTests.TwoSilos>
{
    private static ClusteringCatalog.ClusteringTrainers Trainers => Context.Clustering.Trainers;

    [Fact]
    public async Task A_table_gives_the_local_model_with_its_own_number_of_clusters()
    {
        Customer[] rows = [.. Customer.Draw(600, seed: 1), new() { Age = 400, Spend = 3, Visits = -900, Plan = "basic" }];

        // Without the option, these weights would be taken for counts.
        Array.ForEach(rows, row => row.Weight = 1 + (row.Visits & 1));
        MixtureTrainer trainer = Trainers.OnlineTableMixture(new MixtureOptions
        {
            InputColumnNames = Customer.Columns,
            ColumnModels = { ["Region"] = ColumnModel.Ignored },
            ExampleWeightColumnName = "Weight",
            WeightKind = WeightKind.Sampling,
            HasNoiseComponent = true,
        });
        IDataView all = Context.Data.LoadFromEnumerable(rows);
        MixtureTransformer local = trainer.Fit(all),
            spread = await trainer.FitAsync(shared.Grains, NewId(), Shards(rows.Chunk(250)));
        (var expected, var actual) = ((TableMixture)local.Mixture, (TableMixture)spread.Mixture);

        Assert.Equal((3, ColumnModel.Ignored), (actual.NumberOfClusters, actual.Columns[4]));
        Assert.Equal(expected.Choices, actual.Choices);
        Assert.Equal(expected.Family.Settings, actual.Family.Settings);
        Assert.Equal(expected.GetLevels(3), actual.GetLevels(3));
        Assert.InRange(actual.NoiseWeight, 1e-3, 1e-2);
        Close.To(expected.NoiseWeight, actual.NoiseWeight);
        Assert.All(["LogDensity", "NoiseProbability"], column => Close.To(Read(local, column), Read(spread, column), 1e-5));

        IEnumerable<double> Read(ITransformer model, string column) =>
            model.Transform(all).GetColumn<float>(column).Select(value => (double)value);
    }

    [Fact]
    public async Task The_closing_passes_learn_from_rows_beyond_the_sample()
    {
        Customer[] rows = [.. Customer.Draw(9000, seed: 2).OrderBy(row => row.Group)];
        var options = new MixtureOptions { InputColumnNames = Customer.Columns, NumberOfClusters = 3, MemoryBudget = 30_000 };
        var mixture = (TableMixture)(await Trainers.OnlineTableMixture(options)
            .FitAsync(shared.Grains, NewId(), Shards(rows.Chunk(3000)))).Mixture;

        Close.To(9000, mixture.WeightLearned);
        Close.To(
            rows.Chunk(3000).Select(group => group.Average(row => row.IsOnline ? 1.0 : 0)),
            Enumerable.Range(0, 3).Select(k => mixture.GetLevelShares(k, 5)[mixture.GetLevels(5).ToList().IndexOf("1")]).Order(),
            2e-3);
    }

    [Fact]
    public async Task Each_level_gets_its_text_from_whichever_shard_has_it()
    {
        string[] plans = [.. Enumerable.Range(0, 7).Select(shard => $"plan {shard}")];
        string[] shards = Shards(plans.Select(plan => Enumerable.Repeat(new Customer { Plan = plan }, 5).ToArray()));
        MixtureTransformer model = await Trainers.OnlineCategoricalMixture(["Plan"], numberOfClusters: 1)
            .FitAsync(shared.Grains, NewId(), shards);
        Assert.Equal(plans, ((CategoricalMixture)model.Mixture).GetLevels(0).Order());
    }

    [Fact]
    public async Task A_column_of_another_kind_in_one_shard_is_refused()
    {
        IDataView text = Context.Data.LoadFromEnumerable(Customer.Draw(30, seed: 1)),
            numbers = Context.Transforms.CopyColumns("Plan", "Visits").Fit(text).Transform(text);
        string[] shards = [Add(() => text), Add(() => numbers)];
        var error = await Assert.ThrowsAsync<ArgumentException>(() =>
            Trainers.OnlineTableMixture(Customer.Columns).FitAsync(shared.Grains, NewId(), shards));
        Assert.Contains($"'Plan' holds another kind of value in the shard '{shards[1]}'", error.Message);
    }

    private static string[] Shards(IEnumerable<Customer[]> parts) =>
        [.. parts.Select(part => Add(() => Context.Data.LoadFromEnumerable(part)))];
}
