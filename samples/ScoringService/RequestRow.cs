using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace ScoringService;

/// <summary>A row as sent: a list of numbers, or an object with a value for each column. A null is a missing value.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record RequestRow(double?[]? Numbers, Dictionary<string, JsonElement>? Columns)
{
    /// <summary>Describes both forms in the OpenAPI document, which cannot see inside a converter.</summary>
    public static Task Describe(OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken _)
    {
        const JsonSchemaType NumberOrNull = JsonSchemaType.Number | JsonSchemaType.Null;
        static OpenApiSchema[] Forms() =>
        [
            new() { Type = JsonSchemaType.Array, Items = new OpenApiSchema { Type = NumberOrNull } },
            new() { Type = JsonSchemaType.Object },
        ];

        if (context.JsonTypeInfo.Type == typeof(RequestRow))
        {
            schema.OneOf = [.. Forms()];
        }
        else if (context.JsonTypeInfo.Type == typeof(RequestRow[]))
        {
            schema.Items = new OpenApiSchema { OneOf = [.. Forms()] };
        }

        return Task.CompletedTask;
    }

    private sealed class Converter : JsonConverter<RequestRow>
    {
        public override RequestRow Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            try
            {
                return reader.TokenType == JsonTokenType.StartObject
                    ? new(null, JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(ref reader, options))
                    : new(JsonSerializer.Deserialize<double?[]>(ref reader, options), null);
            }
            catch (JsonException error)
            {
                // An exception without a path is given this row's, from the top of the body.
                throw new JsonException(null, error);
            }
        }

        public override void Write(Utf8JsonWriter writer, RequestRow value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<object?>(writer, (object?)value.Numbers ?? value.Columns, options);
    }
}
