using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using OnlineEm.AspNetCore.Rows;

namespace OnlineEm.AspNetCore.Http;

/// <summary>
/// A request's body. ASP.NET Core's own binding answers 413 and 415 with no reason, and needs a class for the rows.
/// </summary>
internal sealed class JsonBody(JsonDocument document, MixtureModelOptions options) : IDisposable
{
    public string? Id => Member("id") switch
    {
        { ValueKind: JsonValueKind.String } id => JsonText.Of(id),
        var other => JsonValues.IsMissing(other) ? null : throw Malformed("Send the id as text"),
    };

    public JsonElement Row => Member("features") is { ValueKind: not JsonValueKind.Undefined } row
        ? row
        : throw Malformed("""Send the row as {"features": {"column": value, ...}}""");

    public JsonElement[] Rows => Member("rows") is not { ValueKind: JsonValueKind.Array } rows
        ? throw Malformed("""Send the rows as {"rows": [{"column": value, ...}, ...]}""")
        : rows.GetArrayLength() > options.MaximumBatchRows
            ? throw new RefusalException(
                413, $"A batch may have {options.MaximumBatchRows} rows, not {rows.GetArrayLength()}. Split it.")
        : [.. rows.EnumerateArray()];

    public static async Task<JsonBody> Read(HttpContext http, MixtureModelOptions options)
    {
        Encoding encoding = EncodingOf(http.Request);
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
        {
            limit.MaxRequestBodySize = options.MaximumBodyBytes;
        }
        else if (http.Request.ContentLength > options.MaximumBodyBytes)
        {
            throw TooLarge(options);
        }

        try
        {
            await using Stream? transcoded = encoding is UTF8Encoding
                ? null
                : Encoding.CreateTranscodingStream(http.Request.Body, encoding, Encoding.UTF8, leaveOpen: true);
            return new(await JsonDocument.ParseAsync(transcoded ?? http.Request.Body, default, http.RequestAborted), options);
        }
        catch (JsonException error)
        {
            throw Malformed($"It breaks off at byte {error.BytePositionInLine} of line {error.LineNumber + 1}. "
                + "Numbers must be finite; use null for a missing one");
        }
        catch (BadHttpRequestException error)
        {
            throw error.StatusCode == 413 ? TooLarge(options) : new RefusalException(error.StatusCode, error.Message);
        }
    }

    public void Dispose() => document.Dispose();

    private static RefusalException Malformed(string remedy) =>
        new(400, $"The body is not the JSON that this route takes. {remedy}.");

    private static RefusalException TooLarge(MixtureModelOptions options) =>
        new(413, $"A body may have {options.MaximumBodyBytes} bytes. Send fewer rows at a time, or raise MaximumBodyBytes.");

    private static Encoding EncodingOf(HttpRequest request)
    {
        if (!request.HasJsonContentType())
        {
            throw new RefusalException(415, "The body must be JSON. Send it with the header Content-Type: application/json.");
        }

        string charset = HeaderUtilities.RemoveQuotes(MediaTypeHeaderValue.Parse(request.ContentType).Charset).ToString();
        try
        {
            return charset is "" ? Encoding.UTF8 : Encoding.GetEncoding(charset);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new RefusalException(415, $"The charset '{charset}' is not supported. Send the body with charset=utf-8.");
        }
    }

    private JsonElement Member(string name) => document.RootElement.ValueKind != JsonValueKind.Object
        ? default
        : document.RootElement.EnumerateObject().Where(one => name.Equals(JsonText.Of(one), StringComparison.OrdinalIgnoreCase))
            .Select(one => one.Value).LastOrDefault();
}
