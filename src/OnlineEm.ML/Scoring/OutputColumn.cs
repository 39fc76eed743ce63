using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Bridge;

namespace OnlineEm.ML.Scoring;

/// <summary>A column that the transformer adds: the one description behind its shape, its schema and its values.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Type">The column's type.</param>
/// <param name="Getter">Makes the <see cref="ValueGetter{TValue}"/> that reads it from a row's scores.</param>
internal sealed record OutputColumn(string Name, DataViewType Type, Func<RowScores, Delegate> Getter)
{
    private const string SlotNames = "SlotNames";

    public static OutputColumn[] All(ColumnNames names, int clusters)
    {
        var perCluster = new VectorDataViewType(NumberDataViewType.Single, clusters);
        return
        [
            new(names.PredictedLabel, new KeyDataViewType(typeof(uint), clusters), scores => new ValueGetter<uint>(scores.GetLabel)),
            new(names.Score, perCluster, scores => new ValueGetter<VBuffer<float>>(scores.GetCosts)),
            new(names.Posteriors, perCluster, scores => new ValueGetter<VBuffer<float>>(scores.GetPosteriors)),
            new(names.LogDensity, NumberDataViewType.Single, scores => new ValueGetter<float>(scores.GetLogDensity)),
        ];
    }

    public SchemaShape.Column ToShape() => MLNetInternals.ShapeColumn(
        Name,
        Type,
        Type is VectorDataViewType ? new SchemaShape([MLNetInternals.ShapeColumn(SlotNames, new VectorDataViewType(TextDataViewType.Instance))]) : null);

    public void AddTo(DataViewSchema.Builder schema)
    {
        var annotations = new DataViewSchema.Annotations.Builder();
        if (Type is VectorDataViewType { Size: int size })
        {
            annotations.Add(
                SlotNames,
                new VectorDataViewType(TextDataViewType.Instance, size),
                (ref VBuffer<ReadOnlyMemory<char>> slots) => slots = new(size, [.. Enumerable.Range(1, size).Select(k => $"Cluster {k}".AsMemory())]));
        }

        schema.AddColumn(Name, Type, annotations.ToAnnotations());
    }
}
