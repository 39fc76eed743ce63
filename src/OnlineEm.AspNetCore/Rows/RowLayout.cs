using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>How a JSON row maps to a model's input columns.</summary>
internal sealed class RowLayout
{
    private const int MostListed = 20;

    private readonly Dictionary<string, int> _exact, _anyCase;
    private readonly bool _ignoresUnknown;

    /// <param name="schema">The model's input.</param>
    /// <param name="features">The columns that scoring needs.</param>
    /// <param name="mixture">The model's mixture.</param>
    /// <param name="ignoresUnknown">Whether a row may have other columns.</param>
    public RowLayout(DataViewSchema schema, DataViewSchema.Column[] features, Mixture mixture, bool ignoresUnknown)
    {
        (Schema, Features, _ignoresUnknown) = (schema, features, ignoresUnknown);
        Levels = [.. schema.Select(column => Rows.Levels.Of(column, mixture))];
        _exact = schema.Where(column => !column.IsHidden).ToDictionary(column => column.Name, column => column.Index);

        // .NET's own HTTP clients send Age as age.
        _anyCase = _exact.GroupBy(one => one.Key, StringComparer.OrdinalIgnoreCase).Where(alike => alike.Count() == 1)
            .ToDictionary(alike => alike.Key, alike => alike.Single().Value, StringComparer.OrdinalIgnoreCase);
        ListColumn = features is [{ Type: VectorDataViewType } only] ? only : null;
    }

    public DataViewSchema Schema { get; }

    public DataViewSchema.Column[] Features { get; }

    /// <summary>The one vector that is all the features, if there is one. A row may then be just a list.</summary>
    public DataViewSchema.Column? ListColumn { get; }

    /// <summary>[columns].</summary>
    public Levels[] Levels { get; }

    private string Names =>
        string.Join(", ", Features.Take(MostListed).Select(column => column.Name))
            + (Features.Length > MostListed ? ", ..." : "");

    /// <summary>Deals a row's values to their columns. A column that it lacks is left undefined.</summary>
    public void Split(JsonElement row, int index, JsonElement[] cells)
    {
        Array.Clear(cells);
        if (row.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty property in row.EnumerateObject())
            {
                Place(JsonText.Of(property), property.Value, index, cells);
            }

            return;
        }

        if (ListColumn is not { Type: VectorDataViewType { Size: int size } } list)
        {
            throw new RefusalException(422, $"Row {index} must be an object with a value for each of the columns {Names}.");
        }

        int length = row.ValueKind == JsonValueKind.Array ? row.GetArrayLength() : 0;
        cells[list.Index] = length == size || (size == 0 && length > 0)
            ? row
            : throw new RefusalException(422, $"Row {index} has {length} values, and the model takes {size}.");
    }

    private void Place(string name, JsonElement value, int index, JsonElement[] cells)
    {
        if (_exact.TryGetValue(name, out int column) || _anyCase.TryGetValue(name, out column))
        {
            cells[column] = cells[column].ValueKind == JsonValueKind.Undefined
                ? value
                : throw new RefusalException(422, $"Row {index} has the column '{Schema[column].Name}' twice. Send it once.");
        }
        else if (!_ignoresUnknown)
        {
            throw new RefusalException(422, $"Row {index} has a column '{name}', which the model lacks. It takes {Names}. "
                + $"Correct the name, leave it out, or turn on {nameof(MixtureModelOptions.IgnoreUnknownColumns)}.");
        }
    }
}
