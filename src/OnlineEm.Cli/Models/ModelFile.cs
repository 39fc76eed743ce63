using Microsoft.ML;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Cli.Models;

/// <summary>An ML.NET model with a mixture in it, and the columns that it takes.</summary>
internal sealed class ModelFile
{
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
        );
    }

    public static ModelFile Load(string path)
    {
        using Stream bytes = ByteSource.OpenFile(path);
        try
        {
            ITransformer transformer = Context.Model.Load(bytes, out DataViewSchema? input);
            return new ModelFile(transformer, input ?? new DataViewSchema.Builder().ToSchema());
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
        new(Transformer.WithMixture(Step.Update(Prepare(data), options).Mixture), Input);

    public void Save(Stream stream) => Context.Model.Save(Transformer, Input, stream);
}
