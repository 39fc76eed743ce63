using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;

namespace OnlineEm.AspNetCore.Http;

/// <summary>Makes JSON answers, whose form does not depend on the application's own JSON settings.</summary>
internal static class Answer
{
    private static readonly JsonSerializerOptions Format =
        new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    public static IResult Of<T>(T value) => TypedResults.Json(value, Format);

    /// <summary>It is written to memory first, so that a refusal halfway can still be the answer.</summary>
    public static IResult Written(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { SkipValidation = true }))
        {
            write(json);
        }

        return TypedResults.Bytes(buffer.WrittenMemory, "application/json; charset=utf-8");
    }
}
