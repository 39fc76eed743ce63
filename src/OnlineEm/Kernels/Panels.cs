using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>
/// The packing of a lower-triangular matrix. A panel is eight of its rows, stored column by column up to the panel's
/// last diagonal entry. Kernels then read it front to back, whether they take one row of data or many.
/// </summary>
internal static class Panels
{
    public const int Height = Kernel.MaximumLanes;

    public static int Length(int width) => Start((width + Height - 1) / Height);

    /// <summary>Where the given panel begins.</summary>
    public static int Start(int panel) => Height * Height / 2 * panel * (panel + 1);

    public static int IndexOf(int row, int column) => Start((int)((uint)row / Height)) + (column * Height) + (row & (Height - 1));

    /// <summary>Packs the lower triangle of a row-major matrix. The rest of <paramref name="panels"/> must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(ReadOnlySpan<double> matrix, int width, int stride, Span<double> panels)
    {
        for (int row = 0; row < width; row++)
        {
            ReadOnlySpan<double> source = matrix.Slice(row * stride, row + 1);
            Span<double> target = panels[IndexOf(row, 0)..];
            for (int column = 0; column < source.Length; column++)
            {
                target[column * Height] = source[column];
            }
        }
    }
}
