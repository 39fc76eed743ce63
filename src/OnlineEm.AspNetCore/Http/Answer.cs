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
}
