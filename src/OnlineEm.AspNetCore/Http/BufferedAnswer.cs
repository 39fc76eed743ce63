using System.Buffers;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace OnlineEm.AspNetCore.Http;

/// <summary>JSON that is written to pooled memory first, so that a refusal halfway can still be the answer.</summary>
internal sealed class BufferedAnswer : IResult, IBufferWriter<byte>
{
    private byte[] _bytes = ArrayPool<byte>.Shared.Rent(4096);
    private int _length;

    public BufferedAnswer(Action<Utf8JsonWriter> write)
    {
        using var json = new Utf8JsonWriter(this, new() { SkipValidation = true });
        write(json);
    }

    public async Task ExecuteAsync(HttpContext httpContext)
    {
        (httpContext.Response.ContentType, httpContext.Response.ContentLength) = ("application/json; charset=utf-8", _length);
        await httpContext.Response.Body.WriteAsync(_bytes.AsMemory(0, _length));
        ArrayPool<byte>.Shared.Return(_bytes);
    }

    public void Advance(int count) => _length += count;

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (_bytes.Length - _length <= sizeHint)
        {
            byte[] larger = ArrayPool<byte>.Shared.Rent(checked((2 * _length) + sizeHint + 1));
            _bytes.AsSpan(0, _length).CopyTo(larger);
            ArrayPool<byte>.Shared.Return(_bytes);
            _bytes = larger;
        }

        return _bytes.AsMemory(_length);
    }
}
