using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Formulas;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Export;

namespace OnlineEm.ML.Scoring;

/// <summary>A column that the transformer adds: the one description behind its shape, its schema and its values.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Type">The column's type.</param>
/// <param name="Getter">Makes the <see cref="ValueGetter{TValue}"/> that reads it from a row's scores.</param>
/// <param name="Formula">Gives the same values as a formula, for export.</param>
internal sealed record OutputColumn(
    string Name, DataViewType Type, Func<RowOutputs, Delegate> Getter, Func<OutputFormulas, Formula> Formula)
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
        OutputColumn Number(string name, Func<RowOutputs, ValueGetter<float>> getter, Func<OutputFormulas, Formula> formula) =>
            new(name, NumberDataViewType.Single, getter, formula);
        OutputColumn PerCluster(
            string name, Func<RowOutputs, ValueGetter<VBuffer<float>>> getter, Func<OutputFormulas, Formula> formula) =>
            new(name, new VectorDataViewType(NumberDataViewType.Single, slots.Length), getter, formula) { Slots = () => slots };
        OutputColumn PerFeature<T>(
            string name, Func<RowOutputs, ValueGetter<VBuffer<T>>> getter, Func<OutputFormulas, Formula> formula)
        {
            NumberDataViewType item = typeof(T) == typeof(double) ? NumberDataViewType.Double : NumberDataViewType.Single;
            return new(name, new VectorDataViewType(item, features.Size), getter, formula) { Slots = featureNames };
        }

        bool labelled = names.Task == MixtureTask.Regression;
        yield return names.Task == MixtureTask.AnomalyDetection
            ? new(names.PredictedLabel, BooleanDataViewType.Instance,
                row => new ValueGetter<bool>(row.Scores.GetIsAnomaly), row => row.IsAnomaly())
            : new(names.PredictedLabel, new KeyDataViewType(typeof(uint), slots.Length),
                row => new ValueGetter<uint>(row.Scores.GetLabel), row => row.Label())
            {
                NeedsLabel = labelled,
                Values = keys is null ? null : (keys, ClassKeys.Annotation),
            };
        OutputColumn posteriors = PerCluster(names.Posteriors, row => row.Scores.GetPosteriors, row => row.Posteriors());
        yield return names.Task switch
        {
            MixtureTask.Regression => Number(names.Score, row => row.FromFeatures.GetResponse, row => row.Response()),
            MixtureTask.AnomalyDetection => Number(names.Score, row => row.Scores.GetAnomalyScore, row => row.AnomalyScore()),
            MixtureTask.MulticlassClassification =>
                posteriors with { Name = names.Score, Values = (keys!, "TrainingLabelValues") },
            _ => PerCluster(names.Score, row => row.Scores.GetCosts, row => row.Costs()),
        };
        yield return posteriors with { NeedsLabel = labelled };
        yield return Number(names.LogDensity, row => row.Scores.GetLogDensity, row => row.LogDensity()) with
        {
            NeedsLabel = labelled,
        };
        if (names.NoiseProbability is not null)
        {
            yield return Number(names.NoiseProbability, row => row.Scores.GetNoiseProbability, row => row.NoiseProbability());
        }

        if (names.Predictions is not null)
        {
            yield return PerCluster(names.Predictions, row => row.FromFeatures.GetResponses, row => row.Responses());
        }

        if (names.Deviations is not null)
        {
            yield return PerFeature<float>(names.Deviations, row => row.FromFeatures.GetDeviations, row => row.Deviations());
        }

        if (names.Imputed is not null)
        {
            yield return features.ItemType == NumberDataViewType.Double
                ? PerFeature<double>(names.Imputed, row => row.FromFeatures.GetImputed, row => row.Imputed())
                : PerFeature<float>(names.Imputed, row => row.FromFeatures.GetImputed, row => row.Imputed());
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
