using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>How every worker is to read its files for one job. It travels as JSON.</summary>
/// <param name="Format">What the user has said about the files' form.</param>
/// <param name="Columns">The columns that the trainer sees.</param>
internal sealed record Layout(TableFormat Format, LayoutColumn[] Columns)
{
    private static readonly JsonSerializerOptions Json = new() { Converters = { new EncodingConverter() } };

    /// <summary>Empty text gives a layout with no columns.</summary>
    public static Layout Parse(string text) => text is "" ? new(new(), []) : JsonSerializer.Deserialize<Layout>(text, Json)!;

    public override string ToString() => JsonSerializer.Serialize(this, Json);

    private sealed class EncodingConverter : JsonConverter<Encoding>
    {
        public override Encoding? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Decoding.Find(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Encoding value, JsonSerializerOptions options) =>
            writer.WriteStringValue($"{value.CodePage}");
    }
}
