using Microsoft.ML.Data;
using OnlineEm;
using OnlineEm.ML;
using OnlineEm.ML.Bridge;
using OnlineEm.Rows;

namespace Microsoft.ML;

/// <summary>Reaches the mixture inside a fitted or loaded ML.NET model, however its chain is nested.</summary>
public static class MixtureModelExtensions
{
    /// <summary>Finds the model's mixture.</summary>
    /// <param name="model">A mixture transformer, or a chain that holds one.</param>
    /// <param name="predictedLabelColumnName">
    /// Picks among several mixtures by the column that each adds. Unset, the last is taken.
    /// </param>
    public static Mixture GetMixture(this ITransformer model, string? predictedLabelColumnName = null) =>
        Find(model, predictedLabelColumnName).Mixture;

    /// <summary>Finds the model's mixture, as the type that has its family's parameters.</summary>
    /// <typeparam name="TMixture">The type of the mixture, such as <see cref="GaussianMixture"/>.</typeparam>
    /// <inheritdoc cref="GetMixture(ITransformer, string)" path="/param"/>
    public static TMixture GetMixture<TMixture>(this ITransformer model, string? predictedLabelColumnName = null)
        where TMixture : Mixture
    {
        Mixture mixture = model.GetMixture(predictedLabelColumnName);
        return mixture as TMixture
            ?? throw new ArgumentException(
                $"The mixture is a {mixture.GetType().Name}, not a {typeof(TMixture).Name}.",
                nameof(model)
            );
    }

    /// <summary>
    /// Goes on learning from more rows, which are read once and by default count as much as the rows learned before. The steps
    /// around the mixture are kept as they were fitted, and clusters keep their ids.
    /// </summary>
    /// <param name="model">A mixture transformer, or a chain that holds one. It is unchanged.</param>
    /// <param name="data">Rows with the columns that the model was fitted on.</param>
    /// <param name="options">A half-life that makes earlier rows fade, threads and cancellation.</param>
    /// <param name="predictedLabelColumnName">
    /// Picks among several mixtures by the column that each adds. Unset, the last is taken.
    /// </param>
    /// <returns>A new model with the updated mixture.</returns>
    public static ITransformer UpdateMixture(
        this ITransformer model,
        IDataView data,
        UpdateOptions? options = null,
        string? predictedLabelColumnName = null
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        MixtureTransformer target = Find(model, predictedLabelColumnName);
        return Replace(model, target, target.Update(InputOf(model, target, data), options ?? new UpdateOptions()));
    }

    /// <summary>Puts a learner's snapshot, or any mixture of the same family and size, in the place of the model's own.</summary>
    /// <param name="model">A mixture transformer, or a chain that holds one. It is unchanged.</param>
    /// <param name="mixture">The new mixture.</param>
    /// <param name="predictedLabelColumnName">
    /// Picks among several mixtures by the column that each adds. Unset, the last is taken.
    /// </param>
    /// <returns>A new model, to score with or to save.</returns>
    public static ITransformer WithMixture(this ITransformer model, Mixture mixture, string? predictedLabelColumnName = null)
    {
        MixtureTransformer target = Find(model, predictedLabelColumnName);
        return Replace(model, target, target.With(Guard.NotNull(mixture)));
    }

    /// <summary>Learns from the rows of a data view. If one is not valid, the rows before it stay learned.</summary>
    /// <param name="learner">A learner that began from the model's mixture.</param>
    /// <param name="data">Rows with the columns that the model was fitted on.</param>
    /// <param name="model">The model, which names the columns, and whose steps before the mixture the rows go through.</param>
    /// <param name="predictedLabelColumnName">
    /// Picks among several mixtures by the column that each adds. Unset, the last is taken.
    /// </param>
    public static void Learn(
        this MixtureLearner learner,
        IDataView data,
        ITransformer model,
        string? predictedLabelColumnName = null
    )
    {
        MixtureTransformer target = Find(model, predictedLabelColumnName);
        using IRowReader rows = target.Rows(InputOf(model, target, Guard.NotNull(data))).Open();
        Guard.NotNull(learner).Learn(rows);
    }

    internal static MixtureTransformer Find(ITransformer model, string? predictedLabelColumnName)
    {
        ArgumentNullException.ThrowIfNull(model);
        MixtureTransformer[] all = [.. Steps(model).OfType<MixtureTransformer>()];
        return all.LastOrDefault(step =>
            predictedLabelColumnName is null || step.Names.PredictedLabel == predictedLabelColumnName
        )
            ?? throw new ArgumentException(
                all.Length == 0
                    ? "The model holds no OnlineEm mixture. Fit a pipeline with a trainer such as OnlineGaussianMixture."
                    : $"No mixture adds the column '{predictedLabelColumnName}'. Choose from: {string.Join(", ", all.Select(step => step.Names.PredictedLabel))}.",
                nameof(model)
            );
    }

    internal static IEnumerable<ITransformer> Steps(ITransformer model) =>
        MLNetInternals.OpenChain(model) is var (steps, _) ? steps.SelectMany(Steps) : [model];

    /// <summary>The rows as they reach the target, through every step before it, as in training.</summary>
    internal static IDataView InputOf(ITransformer model, MixtureTransformer target, IDataView data) =>
        Steps(model).TakeWhile(step => step != target).Aggregate(data, (rows, step) => step.Transform(rows));

    private static ITransformer Replace(ITransformer model, MixtureTransformer target, MixtureTransformer replacement) =>
        model == target ? replacement
        : MLNetInternals.OpenChain(model) is var (steps, scopes) && Steps(model).Contains(target)
            ? new TransformerChain<ITransformer>([.. steps.Select(step => Replace(step, target, replacement))], scopes)
        : model;
}
