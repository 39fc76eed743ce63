using System.Runtime.CompilerServices;

namespace OnlineEm.Model;

/// <summary>A block that adds each row to all the components at once, when it is the model's only one.</summary>
/// <remarks>A sparse row touches scattered sums. With the components side by side, each cell costs one cache miss.</remarks>
internal interface IInterleaved
{
    /// <summary>Adds the tile's rows to the sums, [sum length, components], and to the masses, [components].</summary>
    void Accumulate(Tile tile, Span<double> sums, Span<double> masses);

    /// <summary>Transposes such sums into the usual [components, sum length], a cache-sized run at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    static Span<double> Separate(MixtureModel model, ReadOnlySpan<double> sums, Span<double> destination)
    {
        const int Run = 256;
        (int count, int length) = (model.Count, model.SumLength);
        for (int first = 0; first < length; first += Run)
        {
            for (int k = 0; k < count; k++)
            {
                Span<double> own = destination.Slice((k * length) + first, Math.Min(Run, length - first));
                for (int j = 0, at = (first * count) + k; j < own.Length; j++, at += count)
                {
                    own[j] = sums[at];
                }
            }
        }

        return destination;
    }
}
