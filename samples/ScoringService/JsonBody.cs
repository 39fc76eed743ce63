using System.Text;
using System.Text.Json;
using Microsoft.Net.Http.Headers;

namespace ScoringService;

/// <summary>Reads a request's body, or says why not. ASP.NET Core's own binding answers 413 and 415 with no reason.</summary>
internal static class JsonBody
{
    public const string WrongType = "The body must be JSON. Send it with the header Content-Type: application/json.";

    /// <returns>Null if the body is the JSON <c>null</c>.</returns>
    public static async Task<T?> Read<T>(HttpRequest request, ServiceOptions options)
    {
        if (!request.HasJsonContentType())
        {
            throw new RefusalException(415, WrongType);
        }

        // ReadFromJsonAsync fails on a quoted charset, which HTTP allows.
        request.ContentType = $"application/json; charset={EncodingOf(request).WebName}";
        try
        {
            return await request.ReadFromJsonAsync<T>(request.HttpContext.RequestAborted);
        }
        catch (JsonException error)
        {
            throw new RefusalException(
                400,
                $"The body is not the JSON that /openapi/v1.json describes, at {error.Path ?? "$"}. "
                    + "Numbers must be finite; use null for a missing one."
            );
        }
        catch (BadHttpRequestException error) when (error.StatusCode == 413)
        {
            throw new RefusalException(
                413,
                $"A body may have {options.MaximumBodyBytes} bytes. Send fewer rows at a time, or raise MaximumBodyBytes."
            );
        }
    }

    private static Encoding EncodingOf(HttpRequest request)
    {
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
}
