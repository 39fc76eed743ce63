using System.Text.Json;
using System.Text.Json.Serialization;

namespace OnlineEm.Compatibility;

/// <summary>
/// A model as a zip, a mixture and a learner's checkpoint, beside a JSON file of rows and what the saving release made of them.
/// </summary>
internal static class SavedModel
{
    // The share of an update's effect by which a later release may differ. Lost or rescaled statistics differ by far more.
    private const double UpdateTolerance = 0.02;

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    public static string[] NamesIn(string folder) =>
        [.. Directory.GetFiles(folder, "*.json").Select(path => Path.GetFileName(path)[..^".json".Length]).Order()];

    public static void Write(string folder, ModelCase one)
    {
        string path = Path.Combine(Directory.CreateDirectory(folder).FullName, one.Name);
        var ml = new MLContext(seed: 1);
        IDataView training = ml.Data.LoadFromEnumerable(Observation.Draw(one.Values, 600, seed: 1));
        ITransformer model = one.Pipeline(ml).Fit(training);
        ml.Model.Save(model, training.Schema, $"{path}.zip");
        using (FileStream file = File.Create($"{path}.mixture"))
        {
            model.GetMixture().Save(file);
        }

        // Some of these rows are learned, and the rest are still waiting in the checkpoint.
        var learner = new MixtureLearner(model.GetMixture(), new UpdateOptions { HalfLife = 2000 });
        learner.Learn(ml.Data.LoadFromEnumerable(Observation.Draw(one.Values, 90, seed: 2)), model);
        learner.SaveCheckpoint($"{path}.checkpoint");

        Results results = Measure(path, Observation.Draw(one.Values, 40, seed: 3));
        File.WriteAllText($"{path}.json", JsonSerializer.Serialize(results, Json) + "\n");
    }

    public static void Check(string folder, string name)
    {
        string path = Path.Combine(folder, name);
        Results then = JsonSerializer.Deserialize<Results>(File.ReadAllText($"{path}.json"), Json)!,
            now = Measure(path, then.Rows);
        foreach ((string column, double[] values) in then.Columns)
        {
            Expect.That(now.Columns.ContainsKey(column), $"{name} adds the column {column}");
            Expect.Near(values, now.Columns[column], 1e-5, $"{name}'s column {column}");
        }

        foreach ((string figure, double[] values) in then.Figures)
        {
            Expect.Near(values, now.Figures[figure], 1e-9, $"{name}'s {figure}");
        }

        foreach ((string way, double[] changes) in then.Changes)
        {
            double effect = changes.Sum(Math.Abs),
                error = changes.Zip(now.Changes[way], (old, today) => Math.Abs(today - old)).Sum();
            Expect.That(error < UpdateTolerance * effect, $"{name} learns by {way} as it did: it is off by {error / effect:P1}");
        }
    }

    private static Results Measure(string path, Observation[] rows)
    {
        CustomFamily.Register(new HalfNormal());
        var ml = new MLContext();
        IDataView data = ml.Data.LoadFromEnumerable(rows);
        ITransformer model = ml.Model.Load($"{path}.zip", out _);
        using FileStream file = File.OpenRead($"{path}.mixture");
        Mixture mixture = Mixture.Load(file);
        MixtureLearner learner = MixtureLearner.Resume($"{path}.checkpoint");

        // The mixtures get the rows directly, since ML.NET's steps round differently on each processor. A label comes last.
        double[][] cells =
        [
            .. rows.Select(row => (double[])[.. row.Features.Append(row.Label).Take(mixture.Dimension).Select(x => (double)x)]),
        ];
        double[] Scores(Mixture one) => Array.ConvertAll(cells, row => one.LogDensity(row));
        double[] Change(Mixture before, Mixture after) => [.. Scores(after).Zip(Scores(before), (now, then) => now - then)];

        IDataView scored = model.Transform(data);
        Mixture resumed = learner.Current,
            updated = model.UpdateMixture(data).GetMixture();
        learner.Learn(data, model);
        return new Results(
            rows,
            scored
                .Schema.Where(column => column.Index >= data.Schema.Count && !column.IsHidden)
                .ToDictionary(column => column.Name, column => Read(scored, column)),
            new()
            {
                ["log-densities"] = Scores(mixture),
                ["log-densities in the zip"] = Scores(model.GetMixture()),
                ["log-densities in the checkpoint"] = Scores(resumed),
                ["weights"] = [.. mixture.Weights],
                ["log-likelihood and BIC"] = [mixture.Report.LogLikelihood, mixture.Report.Bic],
                ["threshold"] = [mixture.AnomalyThreshold ?? double.NaN],
                ["weight learned"] = [mixture.WeightLearned, updated.WeightLearned],
                ["rows learned"] = [learner.RowsLearned],
#if !FIRST_RELEASE
                ["classes"] = [.. mixture.ClassNames.Select(name => name is null ? double.NaN : Mixture.GetLevelValue(name))],
                ["bound"] = [(mixture as GaussianMixture)?.LowerBound ?? double.NaN],
                ["parameters"] = [mixture.NumberOfParameters],
                ["standard error"] = [mixture.NumberOfReplicates > 0 ? mixture.Estimate(one => one.Weights[0]).StandardError : 0],
#endif
            },
            new() { ["an update"] = Change(mixture, updated), ["its checkpoint"] = Change(resumed, learner.Snapshot()) }
        );
    }

    private static double[] Read(IDataView data, DataViewSchema.Column column) =>
        column.Type switch
        {
            KeyDataViewType => [.. data.GetColumn<uint>(column).Select(key => (double)key)],
            BooleanDataViewType => [.. data.GetColumn<bool>(column).Select(flag => flag ? 1.0 : 0)],
            VectorDataViewType => [.. data.GetColumn<float[]>(column).SelectMany(row => row).Select(Shorten)],
            _ => [.. data.GetColumn<float>(column).Select(Shorten)],
        };

    // A single widened to a double prints with 17 digits, of which 7 mean something.
    private static double Shorten(float value) => Math.Round(value, 7);

    /// <param name="Rows">The rows that are scored and then learned.</param>
    /// <param name="Columns">What the zip adds to them.</param>
    /// <param name="Figures">What the loaded mixtures give, in double precision.</param>
    /// <param name="Changes">For each way to go on learning, the change in each row's log-density.</param>
    private sealed record Results(
        Observation[] Rows,
        Dictionary<string, double[]> Columns,
        Dictionary<string, double[]> Figures,
        Dictionary<string, double[]> Changes
    );
}
