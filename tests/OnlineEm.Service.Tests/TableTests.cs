using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using OnlineEm.ML;

namespace OnlineEm.Service.Tests;

/// <summary>Models that take rows of named columns.</summary>
public sealed class TableTests : IDisposable
{
    private const string Row =
        """{"Age": 45, "Spend": 150, "Visits": 100, "Plan": "family", "Region": "north", "IsOnline": true}""";

    private static readonly JsonSerializerOptions WithNaN =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private readonly TemporaryFolder _folder = new();
    private readonly MLContext _ml = new(seed: 1);

    private string Model => _folder["model.zip"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_table_model_answers_as_it_does_in_a_pipeline_and_goes_on_learning()
    {
        IDataView data = _ml.Data.LoadFromEnumerable(Customer.Draw(300, seed: 1));
        var options =
            new MixtureOptions { InputColumnNames = Customer.Columns, NumberOfClusters = 3, HasNoiseComponent = true };
        MixtureTransformer model = Save(_ml.Clustering.Trainers.OnlineTableMixture(options), data);
        Customer[] rows = [.. Customer.Draw(60, seed: 2), new() { Age = 400, Spend = 1, Visits = -500, Plan = "gold" }];
        string body = JsonSerializer.Serialize(new { rows }, WithNaN).Replace("\"NaN\"", "null");
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);

        JsonArray results = (await service.Post("/score/batch", body)).Body["results"].AsArray();
        IDataView more = _ml.Data.LoadFromEnumerable(rows), expected = model.Transform(more);
        Assert.Equal(expected.GetColumn<uint>("PredictedLabel"), results.Select(row => (uint)row["cluster"]));
        Assert.Equal(expected.GetColumn<float>("LogDensity"), results.Select(row => (float)row["logDensity"]));
        Assert.Equal(expected.GetColumn<float>("NoiseProbability"), results.Select(row => (float)row["noiseProbability"]));
        Assert.Equal(Customer.Columns, (await service.Get("/model"))["columns"].AsObject().Select(column => column.Key));

        Assert.Equal(rows.Length, (int)(await service.Post("/learn", body)).Body["rowsLearned"]);
        var learned = _ml.Model.Load(Model, out _).GetMixture<TableMixture>();
        Assert.Equal(model.UpdateMixture(more).GetMixture().Weights, learned.Weights);
        Assert.Equal(Customer.Plans.Order(), learned.GetLevels(3).Order());
    }

    [Fact]
    public async Task Each_bad_row_gets_its_own_answer()
    {
        Save(_ml.Clustering.Trainers.OnlineTableMixture(Customer.Columns, numberOfClusters: 3),
            _ml.Data.LoadFromEnumerable(Customer.Draw(300, 1)));
        await using Service service = await Service.Start(Model);
        (string Row, int Status, string Says)[] cases =
        [
            (Row, 200, "cluster"),
            ("""{"Visits": 100, "IsOnline": false, "Plan": null}""", 200, "cluster"),
            ("[45, 150]", 422, "must be an object with a value for each of the columns Age, Spend"),
            (Row.Replace("Plan", "plan"), 200, "cluster"),
            (Row.Replace("Plan", "Plam"), 422, "a column 'Plam', which the model lacks"),
            (Row.Replace("Region", "plan"), 422, "the column 'Plan' twice"),
            (Row.Replace("100", "100.0"), 200, "cluster"),
            (Row.Replace("100", "100.5"), 422, "'Visits' of row 0 must be of the type Int32"),
            (Row.Replace("family", " family ").Replace("north", "west?"), 200, """unknownLevels":["Region"]"""),
            (Row.Replace("family", "gold"), 200, """unknownLevels":["Plan"]"""),
            (Row.Replace("45", "\"old\""), 422, "'Age' of row 0 must be of the type Single"),
            (Row.Replace("\"family\"", "7"), 422, "'Plan' of row 0 must be of the type String"),
            (Row.Replace("100", "null"), 422, "'Visits' of row 0 needs a value"),
            (Row.Replace("45", "1e39"), 422, "Single, and finite"),
        ];
        foreach ((string row, int status, string says) in cases)
        {
            (HttpStatusCode found, JsonNode body) = await service.Post("/score", $$"""{"features": {{row}}}""");
            Assert.Equal(status, (int)found);
            Assert.Contains(says, (string)body["detail"] ?? body.ToJsonString());
        }
    }

    [Fact]
    public async Task A_number_that_is_no_level_of_its_category_is_pointed_out()
    {
        Save(_ml.Clustering.Trainers.OnlineCategoricalMixture(numberOfClusters: 2),
            VectorView.From(_ml, [.. Enumerable.Range(0, 200).Select(i => (double)(i % 7 % 3))], 2));
        await using Service service = await Service.Start(Model);

        JsonArray results = (await service.Post("/score/batch", """{"rows": [[1, 2], [1, 7]]}""")).Body["results"].AsArray();

        Assert.Equal([null, """["Features.1"]"""], results.Select(row => row["unknownLevels"]?.ToJsonString()));
    }

    [Fact]
    public async Task Keys_and_vectors_are_sent_as_text_and_lists()
    {
        IDataView customers = _ml.Data.LoadFromEnumerable(Customer.Draw(300, seed: 1));
        IDataView data = _ml.Transforms.Conversion.MapValueToKey("Key", "Plan")
            .Append(_ml.Transforms.Concatenate("Words", "Region", "Plan"))
            .Fit(customers).Transform(customers);
        Mixture mixture =
            Save(_ml.Clustering.Trainers.OnlineCategoricalMixture(["Key", "Words"], numberOfClusters: 2), data).GetMixture();
        await using Service service = await Service.Start(Model);
        async Task<JsonNode> Score(string row) => (await service.Post("/score", $$"""{"features": {{row}}}""")).Body;

        Close.To(
            mixture.LogDensity([Mixture.GetLevelValue("family"), Mixture.GetLevelValue("south"), double.NaN]),
            (double)(await Score("""{"Key": "family", "Words": ["south", null]}"""))["result"]["logDensity"],
            1e-6);
        Assert.Contains("a list of 2 values", (string)(await Score("""{"Words": ["south"]}"""))["detail"]);
        Assert.Contains("no value that reaches the mixture", (string)(await Score("""{"Key": "gold"}"""))["detail"]);
    }

    private MixtureTransformer Save(MixtureTrainer trainer, IDataView data)
    {
        MixtureTransformer model = trainer.Fit(data);
        _ml.Model.Save(model, data.Schema, Model);
        return model;
    }
}
