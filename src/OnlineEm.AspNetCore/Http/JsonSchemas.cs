using System.Text.Json.Nodes;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.AspNetCore.Rows;
using OnlineEm.AspNetCore.Scoring;
using OnlineEm.ML.Reading;

namespace OnlineEm.AspNetCore.Http;

/// <summary>JSON schemas of a model's rows and results, made from its columns.</summary>
internal static class JsonSchemas
{
    private const int MostExamples = 20;

    public static JsonObject Of(string type) => new() { ["type"] = type };

    public static JsonObject ListOf(JsonObject items) => new() { ["type"] = "array", ["items"] = items };

    /// <summary>An object. A name that ends in a question mark is optional.</summary>
    public static JsonObject Record(params (string Name, JsonObject Schema)[] members) => Record(
        members.Select(one => (one.Name.TrimEnd('?'), one.Schema, IsRequired: !one.Name.EndsWith('?'))));

    public static JsonObject Row(ServedModel model)
    {
        RowLayout inputs = model.Inputs;
        JsonObject Column(DataViewSchema.Column column) => Of(column, inputs.Levels[column.Index].Known, isInput: true);
        bool IsRequired(DataViewSchema.Column column) =>
            inputs.Features.Any(one => one.Index == column.Index) && !JsonValues.HasMissing(InputColumn.ItemOf(column.Type));
        JsonObject named = Record(
            inputs.Schema.Where(column => !column.IsHidden).Select(column => (column.Name, Column(column), IsRequired(column))));
        return inputs.ListColumn is { } list ? new() { ["oneOf"] = new JsonArray(Column(list), named) } : named;
    }

    public static JsonObject Result(ServedModel model)
    {
        ResultLayout results = model.Results;
        IEnumerable<(string, JsonObject, bool)> Fields(ResultField[] fields) =>
            fields.Select(field => (field.Key, Of(field.Source.Column, [], isInput: false), true));
        bool isAlways = results.Prediction is null;
        (string Name, JsonObject? Schema, bool IsRequired)[] own =
        [
            ("cluster", Of("integer"), isAlways),
            ("class", results.Classes.Any(name => name is not null) ? Of("string") : null, false),
            ("posteriors", ListOf(Of("number")), isAlways),
            ("logDensity", Of("number"), isAlways),
            ("isAnomaly", results.Threshold is null ? null : Of("boolean"), isAlways),
            ("unknownLevels", model.Step.Names.IsTable ? ListOf(Of("string")) : null, false),
            ("outputs", results.Later is [] ? null : Record(Fields(results.Later)), true),
        ];
        return Record(own.Where(one => one.Schema is not null).Select(one => (one.Name, one.Schema!, one.IsRequired))
            .Concat(Fields(results.Further)));
    }

    private static JsonObject Record(IEnumerable<(string Name, JsonObject Schema, bool IsRequired)> members)
    {
        (JsonObject properties, JsonArray required) = ([], []);
        foreach ((string name, JsonObject schema, bool isRequired) in members)
        {
            properties[name] = schema;
            if (isRequired)
            {
                required.Add(name);
            }
        }

        return new() { ["type"] = "object", ["properties"] = properties, ["required"] = required };
    }

    private static JsonObject Of(DataViewSchema.Column column, string[] levels, bool isInput)
    {
        DataViewType item = InputColumn.ItemOf(column.Type);
        levels = item is KeyDataViewType ? JsonValues.KeyTexts(column) : item is TextDataViewType ? levels : [];
        (string type, string? format) = item switch
        {
            KeyDataViewType => (levels is [] ? "integer" : "string", null),
            BooleanDataViewType => ("boolean", null),
            NumberDataViewType when item.RawType == typeof(float) => ("number", "float"),
            NumberDataViewType when item.RawType == typeof(double) => ("number", "double"),
            NumberDataViewType => ("integer", null),
            DateTimeDataViewType or DateTimeOffsetDataViewType => ("string", "date-time"),
            _ => ("string", null),
        };
        var schema = new JsonObject { ["type"] = JsonValues.HasMissing(item) ? new JsonArray(type, "null") : type };
        if (format is not null)
        {
            schema["format"] = format;
        }

        // An unknown level counts as missing, so the known ones are examples and no limit.
        if (isInput && levels is not [])
        {
            schema["examples"] = new JsonArray([.. levels.Take(MostExamples).Select(level => (JsonNode)level)]);
        }

        if (column.Type is not VectorDataViewType { Size: int size })
        {
            return schema;
        }

        return size == 0
            ? ListOf(schema)
            : new() { ["type"] = "array", ["items"] = schema, ["minItems"] = size, ["maxItems"] = size };
    }
}
