using System.Buffers;

namespace OnlineEm;

/// <summary>Uninitialised working memory from the shared pool, for the length of a <c>using</c>.</summary>
internal readonly ref struct Rented<T> : IDisposable
{
    private readonly T[] _array;

    public Rented(int length)
    {
        _array = ArrayPool<T>.Shared.Rent(length);
        Span = _array.AsSpan(0, length);
    }

    public Span<T> Span { get; }

    public void Dispose() => ArrayPool<T>.Shared.Return(_array);
}
