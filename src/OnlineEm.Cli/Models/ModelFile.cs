using System.IO.Compression;
using System.Text.Json;
using Microsoft.ML;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Cli.Models;

/// <summary>An ML.NET model with a mixture in it, and the columns that it takes.</summary>
internal sealed class ModelFile
{
    // An entry of the tool's own, which ML.NET passes over.
    private const string MarksEntry = "OnlineEm.Cli/missing.json";

    private static readonly MLContext Context = new(seed: 0);

    public ModelFile(ITransformer transformer, DataViewSchema input)
    {
        (Transformer, Input, Step) = (transformer, input, MixtureModelExtensions.Find(transformer, null));
        IEnumerable<string> features = Enumerable
            .Range(0, Names.FeatureCount(Mixture))
            .Select(j => Mixture.FeatureNames.ElementAtOrDefault(j) is { Length: > 0 } name ? name : $"{Names.Features}.{j}");
        Columns = Names.Label is null ? [.. features] : [.. features, Names.Label];
    }

    public ITransformer Transformer { get; }

    public DataViewSchema Input { get; }

    public Mixture Mixture => Step.Mixture;

    public ColumnNames Names => Step.Names;

    /// <summary>The name of each cell of the mixture's rows: the features, then any label.</summary>
    public string[] Columns { get; }

    /// <summary>The marks of missing values that <c>fit</c> was given, and that later tables are read with too.</summary>
    public string[] MissingMarks { get; private init; } = [];

    private MixtureTransformer Step { get; }

    /// <summary>Gives the pipeline that a user would write: <c>Concatenate</c>, then the trainer.</summary>
    public static ModelFile Fit(TableView data, string[] features, string? label, MixtureFamily family, MixtureOptions options)
    {
        while (data.Schema.GetColumnOrNull(options.FeatureColumnName) is not null)
        {
            options.FeatureColumnName += "_";
        }

        MixtureTrainer trainer = label is null
            ? Context.Clustering.Trainers.OnlineMixture(family, options)
            : Context.Regression.Trainers.OnlineRegressionMixture(options, label);

        // Training reads the joined column straight from the table, which takes much less time than going through Concatenate.
        var joined = Context.Transforms.Concatenate(options.FeatureColumnName, features).Fit(data);
        return new ModelFile(
            joined.Append(trainer.Fit(data.Join(features, joined.GetOutputSchema(data.Schema)[options.FeatureColumnName]))),
            data.Schema
        )
        {
            MissingMarks = data.MissingMarks,
        };
    }

    public static ModelFile Load(string path)
    {
        using var bytes = new MemoryStream();
        using Stream file = ByteSource.OpenFile(path);
        try
        {
            // The first bytes show whether it is a zip, so that a large table given in its place is not read in.
            var peeked = new PeekedStream(file);
            (peeked.First.StartsWith("PK"u8) ? peeked : Stream.Null).CopyTo(bytes);
            using var zip = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true);
            using Stream? entry = zip.GetEntry(MarksEntry)?.Open();
            string[] marks = entry is null ? [] : JsonSerializer.Deserialize<string[]>(entry) ?? [];
            ITransformer transformer = Context.Model.Load(bytes, out DataViewSchema? input);
            return new ModelFile(transformer, input ?? new DataViewSchema.Builder().ToSchema()) { MissingMarks = marks };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InputException(
                $"'{path}' cannot be opened as a model. It should be a zip from onlineem fit, or from ML.NET with an OnlineEm trainer. "
                    + error.GetBaseException().Message
            );
        }
    }

    /// <summary>The rows as they reach the mixture, through the steps before it.</summary>
    public IDataView Prepare(IDataView data) => new InStepView(MixtureModelExtensions.InputOf(Transformer, Step, data));

    public ModelFile Update(IDataView data, UpdateOptions options) =>
        new(Transformer.WithMixture(Step.Update(Prepare(data), options).Mixture), Input) { MissingMarks = MissingMarks };

    public void Save(Stream stream)
    {
        using var bytes = new MemoryStream();
        Context.Model.Save(Transformer, Input, bytes);
        if (MissingMarks.Length > 0)
        {
            using var zip = new ZipArchive(bytes, ZipArchiveMode.Update, leaveOpen: true);
            using Stream entry = zip.CreateEntry(MarksEntry).Open();
            JsonSerializer.Serialize(entry, MissingMarks);
        }

        bytes.WriteTo(stream);
    }
}
