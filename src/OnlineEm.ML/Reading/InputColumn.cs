using System.Diagnostics.CodeAnalysis;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.ML.Reading;

/// <summary>Finds and checks the columns that a mixture reads.</summary>
[SuppressMessage("Usage", "CA2208", Justification = "ML.NET reports every schema mismatch against the parameter inputSchema.")]
internal static class InputColumn
{
    public static DataViewSchema.Column Find(DataViewSchema schema, string name, string role, bool allowVector)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name)
            ?? throw Missing(name, role, schema.Where(other => !other.IsHidden).Select(other => other.Name));
        var vector = column.Type as VectorDataViewType;
        RequireNumbers(name, role, vector?.ItemType ?? column.Type, vector is not null, allowVector);
        return column;
    }

    /// <summary>Finds one of a table's columns. Only numbers that are the table's one column may be of unknown size.</summary>
    public static DataViewSchema.Column FindAny(DataViewSchema schema, string name, bool isAlone)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name)
            ?? throw Missing(name, "input", schema.Where(other => !other.IsHidden).Select(other => other.Name));
        RequireReadable(name, ItemOf(column.Type), WidthOf(column) > 0, isAlone);
        return column;
    }

    public static void Check(SchemaShape schema, string name, string role, bool allowVector)
    {
        (DataViewType item, SchemaShape.Column.VectorKind kind) = ShapeOf(schema, name, role);
        RequireNumbers(name, role, item, kind != SchemaShape.Column.VectorKind.Scalar, allowVector);
    }

    public static void CheckAny(SchemaShape schema, string name, bool isAlone)
    {
        (DataViewType item, SchemaShape.Column.VectorKind kind) = ShapeOf(schema, name, "input");
        RequireReadable(name, item, kind != SchemaShape.Column.VectorKind.VariableVector, isAlone);
    }

    public static DataViewSchema.Column FindClasses(DataViewSchema schema, string name)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name)
            ?? throw Missing(name, "label", schema.Where(other => !other.IsHidden).Select(other => other.Name));
        ClassReader.Check(name, ItemOf(column.Type), column.Type is VectorDataViewType);
        return column;
    }

    public static void CheckClasses(SchemaShape schema, string name)
    {
        (DataViewType item, SchemaShape.Column.VectorKind kind) = ShapeOf(schema, name, "label");
        ClassReader.Check(name, item, kind != SchemaShape.Column.VectorKind.Scalar);
    }

    public static DataViewType ItemOf(DataViewType type) => (type as VectorDataViewType)?.ItemType ?? type;

    public static ArgumentOutOfRangeException Mismatch(string message) => new("inputSchema", message);

    /// <summary>The number of values in a row of the column, or 0 if its type does not say.</summary>
    public static int WidthOf(DataViewSchema.Column column) => (column.Type as VectorDataViewType)?.Size ?? 1;

    /// <summary>Refuses a width that is known and is not the model's.</summary>
    public static void RequireWidth(string name, int width, int dimension)
    {
        if (width != 0 && width != dimension)
        {
            const string Remedy = "Use the same columns as in training.";
            string cause = $"The feature column '{name}' has {width} values a row, but the model was fitted to {dimension}.";

            // In a template, a backtick in the name would begin a term.
            throw new MixtureError(MixtureErrorKind.WrongLength, cause.Replace('`', '\''), Remedy)
                .AttachTo(new ArgumentException($"{cause} {Remedy}"));
        }
    }

    private static (DataViewType Item, SchemaShape.Column.VectorKind Kind) ShapeOf(SchemaShape schema, string name, string role)
    {
        if (schema.All(column => column.Name != name))
        {
            throw Missing(name, role, schema.Select(column => column.Name));
        }

        SchemaShape.Column found = schema.Last(column => column.Name == name);
        return (found.IsKey ? new KeyDataViewType(typeof(uint), 1) : found.ItemType, found.Kind);
    }

    private static void RequireReadable(string name, DataViewType item, bool hasSize, bool isAlone)
    {
        if (!AnyReader.CanRead(item))
        {
            throw Mismatch(
                $"The input column '{name}' holds {item}. Use numbers, Booleans, text, keys or times, or leave it out.");
        }

        if (!hasSize && !(isAlone && item is NumberDataViewType or BooleanDataViewType))
        {
            throw Mismatch(
                $"The input column '{name}' is a vector of unknown size. Give it one with [VectorType], or leave it out.");
        }
    }

    private static void RequireNumbers(string name, string role, DataViewType item, bool isVector, bool allowVector)
    {
        string? problem =
            isVector && !allowVector ? "is a vector, but must be one number per row"
            : item is KeyDataViewType ? "holds keys, not numbers. Convert it first, with MapKeyToVector for example"
            : item is not (NumberDataViewType or BooleanDataViewType)
                ? $"holds {item}, not numbers. Convert it first, with ConvertType or FeaturizeText for example"
            : null;
        if (problem is not null)
        {
            throw Mismatch($"The {role} column '{name}' {problem}.");
        }
    }

    private static ArgumentOutOfRangeException Missing(string name, string role, IEnumerable<string> present) =>
        new(
            "inputSchema",
            $"The data has no {role} column '{name}'. Create it,{(role == "input" ? "" : " with Concatenate for example,")} "
                + $"or name one of: {string.Join(", ", present.Take(20))}."
        );
}
