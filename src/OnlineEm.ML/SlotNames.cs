using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.ML;

/// <summary>Reads and writes the annotation that names the slots of a vector column.</summary>
internal static class SlotNames
{
    private const string Kind = "SlotNames";

    /// <summary>The column's slot names, or none.</summary>
    public static string[] Read(DataViewSchema.Column column)
    {
        VBuffer<ReadOnlyMemory<char>> slots = default;
        if (column.HasSlotNames())
        {
            column.GetSlotNames(ref slots);
        }

        return [.. slots.DenseValues().Select(name => name.ToString())];
    }

    /// <summary>Whether <see cref="OfFeatures"/> will find names in a feature column of this shape.</summary>
    public static bool AreKnown(SchemaShape.Column features) =>
        features.Kind == SchemaShape.Column.VectorKind.Scalar || features.Annotations.Any(annotation => annotation.Name == Kind);

    /// <summary>Gives the features' names from their column or, failing that, from training. Null if neither has any.</summary>
    public static Func<string[]>? OfFeatures(DataViewSchema.Column features, Mixture mixture) =>
        features.Type is not VectorDataViewType ? () => [features.Name]
        : features.HasSlotNames() ? () => Read(features)
        : mixture.FeatureNames.Count == mixture.Dimension ? () => [.. mixture.FeatureNames]
        : null;

    /// <summary>Adds the annotation. The names are made only when they are read.</summary>
    public static void Add(DataViewSchema.Annotations.Builder annotations, int size, Func<string[]> names) =>
        annotations.Add(
            Kind,
            new VectorDataViewType(TextDataViewType.Instance, size),
            (ref VBuffer<ReadOnlyMemory<char>> slots) => slots = new(size, Array.ConvertAll(names(), name => name.AsMemory()))
        );
}
