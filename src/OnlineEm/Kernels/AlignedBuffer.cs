using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Scratch memory that begins on a cache line, since a 512-bit load across two lines costs double.</summary>
/// <remarks>It grows on demand, and loses its contents when it does.</remarks>
internal sealed class AlignedBuffer
{
    private const int LineBytes = 64;

    private double[] _array = [];
    private int _start;

    public Span<double> Take(int length)
    {
        if (_start + length > _array.Length)
        {
            Grow(length);
        }

        return _array.AsSpan(_start, length);
    }

    private unsafe void Grow(int length)
    {
        _array = GC.AllocateArray<double>(length + (LineBytes / sizeof(double)), pinned: true);
        _start = (int)(-(nint)Unsafe.AsPointer(ref _array[0]) & (LineBytes - 1)) / sizeof(double);
    }
}
