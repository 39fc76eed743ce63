using System.Text;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// Reads bytes that are not UTF-8 as Windows-1252, wherever in the file they first turn up, and notes that it did.
/// </summary>
internal sealed class LegacyFallback : DecoderFallback
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public bool WasUsed { get; private set; }

    /// <summary>A broken UTF-8 sequence has at most three bytes.</summary>
    public override int MaxCharCount => 3;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(this);

    private sealed class Buffer(LegacyFallback owner) : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            owner.WasUsed = true;
            (_text, _next) = (Western.GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && _next-- > 0;
    }
}
