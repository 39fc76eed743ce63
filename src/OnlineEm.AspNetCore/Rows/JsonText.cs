using System.Text.Json;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>Reads a request's text. The parser does not check it, so bad Unicode shows only here.</summary>
internal static class JsonText
{
    public static string Of(JsonProperty property) => Checked(property, static one => one.Name);

    public static string Of(JsonElement text) => Checked(text, static one => one.GetString()!);

    private static string Checked<T>(T json, Func<T, string> read)
    {
        try
        {
            return read(json);
        }
        catch (InvalidOperationException)
        {
            throw new RefusalException(
                400, "The body has text that is not valid Unicode. Send it as UTF-8, or name its charset.");
        }
    }
}
