using Microsoft.ML.Runtime;
using OnlineEm.Persistence;

namespace OnlineEm.ML;

/// <summary>The payload of a saved transformer, as docs/model-format.md describes it.</summary>
internal static class TransformerFormat
{
    public static void Write(Stream stream, MixtureTransformer transformer) => Envelope.Write(stream, writer =>
    {
        ColumnNames names = transformer.Names;
        foreach (string? name in (string?[])[names.Features, names.Weight, names.PredictedLabel, names.Score, names.Posteriors, names.LogDensity])
        {
            writer.Write(name ?? "");
        }

        MixtureFormat.Write(writer, transformer.Mixture);
    });

    public static MixtureTransformer Read(Stream stream, IHostEnvironment environment) => Envelope.Read(stream, reader =>
    {
        string? Optional() => reader.ReadString() is { Length: > 0 } name ? name : null;
        var names = new ColumnNames(reader.ReadString(), Optional(), reader.ReadString(), reader.ReadString(), reader.ReadString(), reader.ReadString());
        return new MixtureTransformer(environment, MixtureFormat.Read(reader), names);
    });
}
