namespace OnlineEm.Cli.Tables;

/// <summary>Text whose first part is read ahead, to find its layout from, and is then given out with the rest.</summary>
internal sealed class HeadedReader : TextReader
{
    private const int Enough = 1 << 20;
    private const int EnoughLineEnds = 100;

    private readonly TextReader _rest;
    private int _position;

    public HeadedReader(TextReader text, int skippedLines)
    {
        _rest = text;
        Skip(skippedLines);
        char[] block = new char[Enough];
        do
        {
            int count = text.ReadBlock(block);
            Head = string.Concat(Head, block.AsSpan(0, count));
            IsWhole = count < block.Length;
        } while (!IsWhole && Head.Length <= 2 * FieldReader.LongestRow && Head.AsSpan().CountAny('\n', '\r') < EnoughLineEnds);
    }

    public string Head { get; } = "";

    /// <summary>Whether <see cref="Head"/> is all of the text. If not, it may end within a row.</summary>
    public bool IsWhole { get; }

    public override int Read(Span<char> buffer)
    {
        int count = Math.Min(buffer.Length, Head.Length - _position);
        Head.AsSpan(_position, count).CopyTo(buffer);
        _position += count;
        return count > 0 ? count : _rest.Read(buffer);
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    private void Skip(int lines)
    {
        for (int letter; lines > 0 && (letter = _rest.Read()) >= 0;)
        {
            lines -= letter == '\n' || (letter == '\r' && _rest.Peek() != '\n') ? 1 : 0;
        }
    }
}
