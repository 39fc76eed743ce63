using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Bridge;

namespace OnlineEm.ML.Scoring;

/// <summary>A column that the transformer adds: the one description behind its shape, its schema and its values.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Type">The column's type.</param>
/// <param name="Getter">Makes the <see cref="ValueGetter{TValue}"/> that reads it from a row's scores.</param>
internal sealed record OutputColumn(string Name, DataViewType Type, Func<RowOutputs, Delegate> Getter)
{
    /// <summary>Whether the column reads the label, and so exists only where there is one.</summary>
    public bool NeedsLabel { get; private init; }

    /// <summary>Gives the name of each slot, if they have names.</summary>
    private Func<string[]>? Slots { get; init; }

    /// <summary>The values of a key, or the classes of a score's slots, and the kind of annotation that holds them.</summary>
    private (ClassKeys Keys, string Kind)? Values { get; init; }

    /// <remarks><c>clusters</c> has the name of each.</remarks>
    public static IEnumerable<OutputColumn> All(
        ColumnNames names,
        string[] clusters,
        VectorDataViewType features,
        Func<string[]>? featureNames
    )
    {
        // A discriminant has a slot for each key of its label, whether or not it has met that class.
        ClassKeys? keys = names.Keys ?? (names.Classes is null ? null : new(TypeCode.String, clusters));
        string[] slots = keys?.Names ?? clusters;
        OutputColumn Number(string name, Func<RowOutputs, ValueGetter<float>> getter) =>
            new(name, NumberDataViewType.Single, getter);
        OutputColumn PerCluster(string name, Func<RowOutputs, ValueGetter<VBuffer<float>>> getter) =>
            new(name, new VectorDataViewType(NumberDataViewType.Single, slots.Length), getter) { Slots = () => slots };
        OutputColumn PerFeature<T>(string name, NumberDataViewType item, Func<RowOutputs, ValueGetter<VBuffer<T>>> getter) =>
            new(name, new VectorDataViewType(item, features.Size), getter) { Slots = featureNames };

        bool labelled = names.Task == MixtureTask.Regression;
        yield return names.Task == MixtureTask.AnomalyDetection
            ? new(names.PredictedLabel, BooleanDataViewType.Instance, row => new ValueGetter<bool>(row.Scores.GetIsAnomaly))
            : new(names.PredictedLabel, new KeyDataViewType(typeof(uint), slots.Length), row => new ValueGetter<uint>(
                row.Scores.GetLabel
            ))
            {
                NeedsLabel = labelled,
                Values = keys is null ? null : (keys, ClassKeys.Annotation),
            };
        yield return names.Task switch
        {
            MixtureTask.Regression => Number(names.Score, row => row.FromFeatures.GetResponse),
            MixtureTask.AnomalyDetection => Number(names.Score, row => row.Scores.GetAnomalyScore),
            MixtureTask.MulticlassClassification =>
                PerCluster(names.Score, row => row.Scores.GetPosteriors) with { Values = (keys!, "TrainingLabelValues") },
            _ => PerCluster(names.Score, row => row.Scores.GetCosts),
        };
        yield return PerCluster(names.Posteriors, row => row.Scores.GetPosteriors) with
        {
            NeedsLabel = labelled,
        };
        yield return Number(names.LogDensity, row => row.Scores.GetLogDensity) with
        {
            NeedsLabel = labelled,
        };
        if (names.NoiseProbability is not null)
        {
            yield return Number(names.NoiseProbability, row => row.Scores.GetNoiseProbability);
        }

        if (names.Predictions is not null)
        {
            yield return PerCluster(names.Predictions, row => row.FromFeatures.GetResponses);
        }

        if (names.Deviations is not null)
        {
            yield return PerFeature<float>(names.Deviations, NumberDataViewType.Single, row => row.FromFeatures.GetDeviations);
        }

        if (names.Imputed is not null)
        {
            yield return features.ItemType == NumberDataViewType.Double
                ? PerFeature<double>(names.Imputed, NumberDataViewType.Double, row => row.FromFeatures.GetImputed)
                : PerFeature<float>(names.Imputed, NumberDataViewType.Single, row => row.FromFeatures.GetImputed);
        }
    }

    public SchemaShape.Column ToShape() => MLNetInternals.ShapeColumn(
        Name, Type, new([.. Annotate().Schema.Select(one => MLNetInternals.ShapeColumn(one.Name, one.Type))]));

    public void AddTo(DataViewSchema.Builder schema) => schema.AddColumn(Name, Type, Annotate());

    private DataViewSchema.Annotations Annotate()
    {
        var annotations = new DataViewSchema.Annotations.Builder();
        if (Slots is not null && Type is VectorDataViewType { Size: int size })
        {
            SlotNames.Add(annotations, size, Slots);
        }

        Values?.Keys.AddTo(annotations, Values.Value.Kind);
        return annotations.ToAnnotations();
    }
}
