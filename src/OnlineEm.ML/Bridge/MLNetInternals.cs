using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Runtime;

namespace OnlineEm.ML.Bridge;

/// <summary>What any trainer needs from ML.NET and cannot get through its public API.</summary>
internal static class MLNetInternals
{
    public static IHostEnvironment EnvironmentOf(TrainCatalogBase.CatalogInstantiatorBase catalog) =>
        ((IInternalCatalog)catalog).Environment;

    public static IHostEnvironment EnvironmentOf(TrainCatalogBase catalog) => ((IInternalCatalog)catalog).Environment;

    /// <summary>The seed given to the <see cref="MLContext"/>, if any.</summary>
    public static int? SeedOf(IHostEnvironment environment) => (environment as IHostEnvironmentInternal)?.Seed;

    public static SchemaShape.Column ShapeColumn(string name, DataViewType type, SchemaShape? annotations = null)
    {
        DataViewType item = (type as VectorDataViewType)?.ItemType ?? type;
        var kind = type is VectorDataViewType ? SchemaShape.Column.VectorKind.Vector : SchemaShape.Column.VectorKind.Scalar;
        return new SchemaShape.Column(
            name,
            kind,
            item is KeyDataViewType ? NumberDataViewType.UInt32 : item,
            item is KeyDataViewType,
            annotations
        );
    }

    /// <summary>The steps of a chain with their scopes, or null if the transformer is no chain.</summary>
    public static (ITransformer[] Steps, TransformerScope[] Scopes)? OpenChain(ITransformer transformer) =>
        transformer is ITransformerChainAccessor chain ? ([.. chain.Transformers], [.. chain.Scopes]) : null;

    /// <summary>The view that a step reads, or null if the view is no step.</summary>
    public static IDataView? SourceOf(IDataView view) => (view as IDataTransform)?.Source;

    /// <summary>The transformer behind a step, if it is one of ML.NET's that map row to row.</summary>
    public static ITransformer? TransformerOf(IDataView step) => (step as RowToRowMapperTransform)?.GetTransformer();

    /// <summary>The columns that a step joins into the named one, or null if the step is no <c>Concatenate</c>.</summary>
    public static string[]? JoinedColumns(IDataView step, string column) =>
        (TransformerOf(step) as ColumnConcatenatingTransformer)?.Columns
            .Last(one => one.outputColumnName == column).inputColumnNames;
}
