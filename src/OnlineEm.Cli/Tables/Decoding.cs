using System.IO.Compression;
using System.Text;

namespace OnlineEm.Cli.Tables;

/// <summary>Turns a file's bytes into text: through gzip if it is compressed, and in the encoding that it shows.</summary>
internal static class Decoding
{
    /// <param name="bytes">The file, which is left open.</param>
    /// <param name="name">Its name, for messages.</param>
    /// <param name="chosen">The user's encoding. A byte-order mark overrules it.</param>
    /// <param name="fallback">Takes the bytes that are not UTF-8, where nothing says what the encoding is.</param>
    public static TextReader Open(Stream bytes, string name, Encoding? chosen, DecoderFallback fallback)
    {
        var stream = new PeekedStream(bytes);
        if (stream.First is [0x1f, 0x8b, ..])
        {
            stream = new PeekedStream(new GZipStream(stream, CompressionMode.Decompress));
        }

        if (stream.First is [0xd0, 0xcf, 0x11, 0xe0, ..])
        {
            throw new InputException(
                $"{name} is an old Excel workbook (.xls), or one with a password. Save it as .xlsx with no password, or as CSV."
            );
        }

        if (stream.First is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..])
        {
            throw new InputException($"{name} is a gzipped workbook, archive or Parquet file. Unpack it first.");
        }

        Encoding encoding = chosen
            ?? FindUtf16(stream.First)
            ?? Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, fallback);
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
    }

    /// <summary>The encoding with this name or code page, or null.</summary>
    public static Encoding? Find(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name, out int codePage) ? Encoding.GetEncoding(codePage) : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    // Digits and separators have one zero byte in UTF-16, and its side gives the byte order. FF FE may begin UTF-32, and is left
    // to the reader.
    private static Encoding? FindUtf16(ReadOnlySpan<byte> first)
    {
        int lead = 0;
        for (int i = 0; i + 1 < first.Length; i += 2)
        {
            lead += (first[i + 1] == 0 ? 1 : 0) - (first[i] == 0 ? 1 : 0);
        }

        return first is [0xff, 0xfe, ..] || Math.Abs(lead) <= first.Length / 16 ? null
            : lead > 0 ? Encoding.Unicode
            : Encoding.BigEndianUnicode;
    }
}
