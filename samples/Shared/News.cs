using System.IO.Compression;
using Microsoft.ML.Transforms.Text;

namespace OnlineEm.Shared;

/// <summary>A labelled corpus, such as the BBC News of Greene and Cunningham (2006).</summary>
internal static class News
{
    /// <summary>Reads lines of a label, a tab and a text, gzipped or not.</summary>
    public static Article[] Load(string path)
    {
        using Stream file = File.OpenRead(path);
        using var reader = new StreamReader(
            path.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(file, CompressionMode.Decompress) : file
        );
        return
        [
            .. reader
                .ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(
                    (line, i) =>
                        line.Split('\t', 2) is [string topic, string text]
                            ? new Article { Topic = topic, Text = text }
                            : throw new InvalidDataException(
                                $"Line {i + 1} of '{path}' has no tab. Each line must be a label, a tab and a text."
                            )
                ),
        ];
    }

    /// <summary>Counts the words of <c>Text</c> into <c>Features</c>, without case, punctuation, numbers or stop words.</summary>
    public static IEstimator<ITransformer> WordCounts(MLContext ml) =>
        ml
            .Transforms.Text.NormalizeText("Words", "Text", keepPunctuations: false, keepNumbers: false)
            .Append(ml.Transforms.Text.TokenizeIntoWords("Words"))
            .Append(ml.Transforms.Text.RemoveDefaultStopWords("Words"))
            .Append(ml.Transforms.Conversion.MapValueToKey("Words"))
            .Append(
                ml.Transforms.Text.ProduceNgrams(
                    "Features",
                    "Words",
                    ngramLength: 1,
                    weighting: NgramExtractingEstimator.WeightingCriteria.Tf
                )
            );
}

internal sealed class Article
{
    public string Topic { get; set; } = "";

    public string Text { get; set; } = "";
}
