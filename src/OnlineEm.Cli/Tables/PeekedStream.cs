namespace OnlineEm.Cli.Tables;

/// <summary>A stream whose first bytes can be looked at and are still read. It leaves the stream beneath it open.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _rest;
    private ReadOnlyMemory<byte> _first;

    public PeekedStream(Stream stream)
    {
        byte[] first = new byte[1024];
        _first = first.AsMemory(0, stream.ReadAtLeast(first, first.Length, throwOnEndOfStream: false));
        _rest = stream;
    }

    /// <summary>The first bytes, until they are read.</summary>
    public ReadOnlySpan<byte> First => _first.Span;

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (_first.IsEmpty)
        {
            return _rest.Read(buffer, offset, count);
        }

        count = Math.Min(count, _first.Length);
        First[..count].CopyTo(buffer.AsSpan(offset));
        _first = _first[count..];
        return count;
    }
}
