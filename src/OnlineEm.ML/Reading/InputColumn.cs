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

    public static void Check(SchemaShape schema, string name, string role, bool allowVector)
    {
        if (schema.All(column => column.Name != name))
        {
            throw Missing(name, role, schema.Select(column => column.Name));
        }

        SchemaShape.Column found = schema.Last(column => column.Name == name);
        DataViewType item = found.IsKey ? new KeyDataViewType(typeof(uint), 1) : found.ItemType;
        RequireNumbers(name, role, item, found.Kind != SchemaShape.Column.VectorKind.Scalar, allowVector);
    }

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
            throw new ArgumentOutOfRangeException("inputSchema", $"The {role} column '{name}' {problem}.");
        }
    }

    private static ArgumentOutOfRangeException Missing(string name, string role, IEnumerable<string> present) =>
        new(
            "inputSchema",
            $"The data has no {role} column '{name}'. Create it, with Concatenate for example, or name one of: {string.Join(", ", present.Take(20))}."
        );
}
