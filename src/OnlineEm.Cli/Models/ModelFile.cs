using System.IO.Compression;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Models;

/// <summary>An ML.NET model with a mixture in it, and the columns that it takes.</summary>
internal sealed class ModelFile
{
    // Entries of the tool's own, which ML.NET passes over.
    private const string MarksEntry = "OnlineEm.Cli/missing.json";
    private const string LeftOutEntry = "OnlineEm.Cli/left-out.json";

    private static readonly MLContext Context = new(seed: 0);
    private static readonly JsonSerializerOptions EntryFormat = new()
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public ModelFile(ITransformer transformer, DataViewSchema input)
    {
        (Transformer, Input, Step) = (transformer, input, MixtureModelExtensions.Find(transformer, null));
        IEnumerable<string> features = Enumerable
            .Range(0, Names.FeatureCount(Mixture))
            .Select(j => Mixture.FeatureNames.ElementAtOrDefault(j) is { Length: > 0 } name ? name : $"{Names.Features}.{j}");
        Columns = Names.Label is null ? [.. features] : [.. features, Names.Label];
        UsedColumns =
        [
            .. Enumerable.Range(0, Columns.Length).Where(j => (Mixture as TableMixture)?.Columns[j] != ColumnModel.Ignored),
        ];
    }

    /// <summary>Runs a trainer on a table's rows, wherever they are.</summary>
    public delegate MixtureTransformer Training(MixtureTrainer trainer, TableView data);

    public ITransformer Transformer { get; }

    public DataViewSchema Input { get; }

    public Mixture Mixture => Step.Mixture;

    public ColumnNames Names => Step.Names;

    /// <summary>The name of each cell of the mixture's rows: the features, then any label.</summary>
    public string[] Columns { get; }

    /// <summary>The cells that the mixture depends on. A table mixture may ignore some.</summary>
    public int[] UsedColumns { get; }

    /// <summary>The table's columns that the tool did not give to the mixture, and why.</summary>
    public Decision[] LeftOut { get; private init; } = [];

    /// <summary>The marks of missing values that it was fitted with, and that later tables are read with too.</summary>
    public string[] MissingMarks { get; private init; } = [];

    /// <summary>Whether the mixture's cells are the input's own, with no step before it but <c>Concatenate</c>.</summary>
    public bool TakesColumnsAsTheyAre =>
        MixtureModelExtensions.Steps(Transformer).TakeWhile(step => step != Step)
            .All(step => step is ColumnConcatenatingTransformer);

    private MixtureTransformer Step { get; }

    /// <summary>Whether a row with this probability of being noise is called an outlier.</summary>
    public static bool IsOutlier(double noiseProbability) => noiseProbability > 0.5;

    /// <summary>Runs the table trainer, which reads the columns as they are.</summary>
    public static ModelFile Cluster(
        TableView data,
        string[] features,
        TableFamily family,
        MixtureOptions options,
        Decision[] leftOut,
        bool classifies = false,
        Training? train = null
    )
    {
        (options.InputColumnNames, options.ChecksAccuracy) = (features, classifies);
        MixtureTrainer trainer = classifies
            ? Context.MulticlassClassification.Trainers.OnlineMixtureDiscriminant(options, family: family)
            : Context.Clustering.Trainers.OnlineMixture(family, options);
        return new((train ?? Locally)(trainer, data), data.Schema)
        {
            MissingMarks = data.MissingMarks,
            LeftOut = leftOut,
        };
    }

    /// <summary>Gives the pipeline that a user would write: <c>Concatenate</c>, then the trainer.</summary>
    public static ModelFile Fit(
        TableView data,
        string[] features,
        string? label,
        MixtureFamily family,
        MixtureOptions options,
        Decision[]? leftOut = null,
        Training? train = null
    )
    {
        while (data.Schema.GetColumnOrNull(options.FeatureColumnName) is not null)
        {
            options.FeatureColumnName += "_";
        }

        options.HasGate = (family as RegressionFamily)?.HasGate;
        MixtureTrainer trainer = label is null
            ? Context.Clustering.Trainers.OnlineMixture(family, options)
            : Context.Regression.Trainers.OnlineRegressionMixture(options, label);

        // Training reads the joined column straight from the table, which takes much less time than going through Concatenate.
        var joined = Context.Transforms.Concatenate(options.FeatureColumnName, features).Fit(data);
        TableView rows = data.Join(features, joined.GetOutputSchema(data.Schema)[options.FeatureColumnName]);
        return new ModelFile(joined.Append((train ?? Locally)(trainer, rows)), data.Schema)
        {
            MissingMarks = data.MissingMarks,
            LeftOut = leftOut ?? [],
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
            (string[] marks, Decision[] leftOut) = (ReadEntry<string>(zip, MarksEntry), ReadEntry<Decision>(zip, LeftOutEntry));
            ITransformer transformer = Context.Model.Load(bytes, out DataViewSchema? input);
            return new ModelFile(transformer, input ?? new DataViewSchema.Builder().ToSchema())
            {
                MissingMarks = marks,
                LeftOut = leftOut,
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InputException(
                $"'{path}' cannot be opened as a model. "
                    + "It should be a zip from onlineem, or from ML.NET with an OnlineEm trainer. "
                    + error.GetBaseException().Message
            );
        }
    }

    public bool IsCategory(int column) =>
        Mixture is CategoricalMixture || (Mixture as TableMixture)?.Columns[column] == ColumnModel.Category;

    /// <summary>The names of a category's levels, or null for any other column.</summary>
    public string[]? LevelsOf(int column) =>
        !IsCategory(column) ? null
        : Mixture is TableMixture table ? [.. table.GetLevels(column)]
        : [.. ((CategoricalMixture)Mixture).GetLevels(column)];

    /// <summary>A value of a category, as a table would have it.</summary>
    public string Text(double value) => Mixture.GetLevelText(value) ?? $"{value}";

    /// <summary>Whether a value is the code of a text that the model has never seen.</summary>
    public bool IsUnseenText(double value) =>
        TextCode.IsInRange(value) && Mixture.State.LevelTexts is { Count: > 0 } texts && !texts.ContainsKey(value);

    /// <summary>
    /// Begins a reading of the mixture's rows. They are weighted if the table has the model's column of weights.
    /// </summary>
    public IRowReader OpenRows(IDataView data)
    {
        IDataView rows = Prepare(data);
        bool isWeighted = Names.Weight is { } weight && rows.Schema.GetColumnOrNull(weight) is not null;
        return new ML.Reading.DataViewRows(rows, isWeighted ? Names : Names with { Weight = null }).Open();
    }

    /// <summary>The rows as they reach the mixture, through the steps before it.</summary>
    public IDataView Prepare(IDataView data) => new InStepView(MixtureModelExtensions.InputOf(Transformer, Step, data));

    public ModelFile Update(IDataView data, UpdateOptions options) =>
        new(Transformer.WithMixture(Step.Update(Prepare(data), options).Mixture), Input)
        {
            MissingMarks = MissingMarks,
            LeftOut = LeftOut,
        };

    public void Save(Stream stream)
    {
        using var bytes = new MemoryStream();
        Context.Model.Save(Transformer, Input, bytes);
        WriteEntry(bytes, MarksEntry, MissingMarks);
        WriteEntry(bytes, LeftOutEntry, LeftOut);
        bytes.WriteTo(stream);
    }

    private static MixtureTransformer Locally(MixtureTrainer trainer, TableView data) => trainer.Fit(data);

    private static T[] ReadEntry<T>(ZipArchive zip, string name)
    {
        using Stream? entry = zip.GetEntry(name)?.Open();
        return entry is null ? [] : JsonSerializer.Deserialize<T[]>(entry, EntryFormat) ?? [];
    }

    private static void WriteEntry<T>(MemoryStream bytes, string name, T[] items)
    {
        if (items.Length > 0)
        {
            using var zip = new ZipArchive(bytes, ZipArchiveMode.Update, leaveOpen: true);
            using Stream entry = zip.CreateEntry(name).Open();
            JsonSerializer.Serialize(entry, items, EntryFormat);
        }
    }
}
