namespace OnlineEm.Kernels;

/// <summary>Several components' means and lower-triangular factors, with one component in each SIMD lane.</summary>
/// <remarks>
/// One row is then scored under eight components at once, with no horizontal sums.
/// Each group of eight holds its means, then its factors four rows at a time, column by column up to the diagonal.
/// </remarks>
internal sealed class FactorPack
{
    public const int Group = Kernel.MaximumLanes;

    // Beyond this the pack would leave the second-level cache, and one component's own panels fill the vectors well enough.
    private const int MostNumbers = 1 << 15;

    private readonly AlignedBuffer _buffer = new();

    /// <summary>Packs mean(component, column) and factor(component, row, column).</summary>
    public FactorPack(int count, int width, Func<int, int, double> mean, Func<int, int, int, double> factor)
    {
        (Count, Width, GroupLength) = (count, width, Group * NumbersPerComponent(width));
        Span<double> values = _buffer.Take(Length);
        for (int k = 0; k < count; k++)
        {
            int at = (k / Group * GroupLength) + (k % Group);
            for (int j = 0; j < width; j++, at += Group)
            {
                values[at] = mean(k, j);
            }

            for (int first = 0; first < width; first += 4)
            {
                for (int j = 0; j < Math.Min(first + 4, width); j++)
                {
                    for (int i = first; i < first + 4; i++, at += Group)
                    {
                        values[at] = j <= i && i < width ? factor(k, i, j) : 0;
                    }
                }
            }
        }
    }

    public int Count { get; }

    public int Width { get; }

    public int GroupLength { get; }

    public ReadOnlySpan<double> Values => _buffer.Take(Length);

    private int Length => (Count + Group - 1) / Group * GroupLength;

    /// <summary>Whether packing is faster: there are enough components to fill the lanes, and the pack fits in cache.</summary>
    public static bool Pays(int count, int width) =>
        count >= Group / 2 && Kernel.Padded(count) * (width + 4.0) * (width + 4) / 2 <= MostNumbers;

    private static int NumbersPerComponent(int width) =>
        width + Enumerable.Range(1, (width + 3) / 4).Sum(block => 4 * Math.Min(4 * block, width));
}
