using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Export;

/// <summary>Follows a mixture's inputs back through the steps where ML.NET's exporter could silently change them.</summary>
internal static class Lineage
{
    /// <summary>Refuses inputs that depend on a step which the exporter leaves out or gets wrong.</summary>
    public static void RequireWritten(IDataView view, IEnumerable<DataViewSchema.Column> inputs, OnnxGraph graph)
    {
        HashSet<string> needed = [.. inputs.Select(column => column.Name)];
        IDataView? unwritable = null;
        for (; MLNetInternals.SourceOf(view) is { } source; view = source)
        {
            unwritable ??= graph.CanWrite(view) ? null : view;
            DataViewSchema.Column[] made = [.. needed.Where(name => Makes(view, name)).Select(name => view.Schema[name])];
            Array.ForEach(made, column => Check(column, view, unwritable));
            needed.ExceptWith(made.Select(column => column.Name));
            needed.UnionWith(made is [] ? [] : DependenciesOf(view, source, made).Select(column => column.Name));
        }
    }

    /// <summary>The columns that <c>Concatenate</c> joined into one of doubles or large integers, or else null.</summary>
    /// <remarks>The exporter rounds those to singles, which would lose a small spread beside a large offset.</remarks>
    public static DataViewSchema.Column[]? PartsOf(IDataView view, DataViewSchema.Column column)
    {
        if (!IsWiderThanSingle(column) || MakerOf(view, column.Name) is not { } maker
            || MLNetInternals.JoinedColumns(maker, column.Name) is not { } parts)
        {
            return null;
        }

        IDataView before = MLNetInternals.SourceOf(maker)!;
        bool IsHidden(string part) => view.Schema.GetColumnOrNull(part) is null || MakerOf(view, part) != MakerOf(before, part);
        return Array.Find(parts, IsHidden) is { } hidden
            ? throw MixtureExport.Refusal(
                $"ML.NET rounds '{column.Name}' to singles, and its part '{hidden}' is replaced or dropped",
                "Keep that column, and give the joined one a new name")
            : Array.ConvertAll(parts, part => view.Schema[part]);
    }

    private static void Check(DataViewSchema.Column column, IDataView maker, IDataView? unwritable)
    {
        if (unwritable is not null)
        {
            string step = ((object?)MLNetInternals.TransformerOf(unwritable) ?? unwritable).GetType().Name.Split('`')[0];
            throw MixtureExport.Refusal(
                $"it depends on the column '{column.Name}', and ML.NET exports neither {step} nor the steps before it",
                "Export only the later steps, with Data.Cache of that step's output as their input");
        }

        (ITransformer? transformer, IDataView source) = (MLNetInternals.TransformerOf(maker), MLNetInternals.SourceOf(maker)!);
        DataViewSchema.Column[] inputs = [.. DependenciesOf(maker, source, [column])];
        if (transformer is PrincipalComponentAnalysisTransformer && inputs.Any(input => input.Name == column.Name))
        {
            throw MixtureExport.Refusal(
                $"ML.NET writes an invalid file when ProjectToPrincipalComponents replaces its input, here '{column.Name}'",
                "Give that step's output a new name");
        }

        (DataViewType made, DataViewType[] read) = (ItemOf(column), Array.ConvertAll(inputs, ItemOf));
        bool readsRounded = transformer is not (null or ColumnConcatenatingTransformer) && made != NumberDataViewType.Single
            && inputs.Any(input => PartsOf(source, input) is not null);
        if (readsRounded || (transformer is NormalizingTransformer && IsWiderThanSingle(column)))
        {
            throw MixtureExport.Refusal(
                $"the column '{column.Name}' is made from {read[0]}, and ML.NET exports its steps in singles",
                "Convert their input to Single with ConvertType, or let the mixture read the columns as they are");
        }

        if (transformer is not null && !FaithfulSteps.Include(transformer, read, made))
        {
            throw MixtureExport.Refusal(
                $"it depends on the column '{column.Name}', for which ML.NET's export of {transformer.GetType().Name} can give "
                    + "other values",
                "Export only the later steps, with Data.Cache of that step's output as their input");
        }
    }

    private static DataViewType ItemOf(DataViewSchema.Column column) => InputColumn.ItemOf(column.Type);

    private static IEnumerable<DataViewSchema.Column> DependenciesOf(
        IDataView step, IDataView source, DataViewSchema.Column[] made) =>
        ((step as ExportableView)?.Mapper ?? step as IRowToRowMapper)?.GetDependencies(made) ?? source.Schema;

    private static bool IsWiderThanSingle(DataViewSchema.Column column) =>
        ItemOf(column) is NumberDataViewType number
        && Type.GetTypeCode(number.RawType)
            is TypeCode.Double or TypeCode.Int32 or TypeCode.UInt32 or TypeCode.Int64 or TypeCode.UInt64;

    /// <summary>The step that gave a column its present values, or null if it comes from the data.</summary>
    private static IDataView? MakerOf(IDataView view, string column) =>
        MLNetInternals.SourceOf(view) is not { } source ? null : Makes(view, column) ? view : MakerOf(source, column);

    // A step that replaces a column keeps the old one, hidden.
    private static bool Makes(IDataView step, string column) =>
        step.Schema.Count(one => one.Name == column) > MLNetInternals.SourceOf(step)!.Schema.Count(one => one.Name == column);
}
