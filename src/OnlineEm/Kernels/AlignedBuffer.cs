using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

    public Span<T> Take<T>(int length) where T : unmanaged =>
        MemoryMarshal.Cast<double, T>(Take((int)((((long)length * Unsafe.SizeOf<T>()) + 7) / sizeof(double))))[..length];

    private unsafe void Grow(int length)
    {
        // A buffer that grows again probably will once more, so it then gets room to spare.
        length = (int)Math.Max(length, Math.Min(1.5 * _array.Length, 1 << 28));
        _array = GC.AllocateArray<double>(length + (LineBytes / sizeof(double)), pinned: true);
        _start = (int)(-(nint)Unsafe.AsPointer(ref _array[0]) & (LineBytes - 1)) / sizeof(double);
    }
}
