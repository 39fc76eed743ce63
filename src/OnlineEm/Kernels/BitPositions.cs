using System.Numerics;

namespace OnlineEm.Kernels;

/// <summary>Turns a mask of eight rows into a list of their indices with one look-up.</summary>
internal static class BitPositions
{
    public const ulong OneInEachByte = 0x0101010101010101;

    /// <summary>For each mask, the positions of its set bits, one per byte from the lowest byte up.</summary>
    public static readonly ulong[] Table = Build();

    private static ulong[] Build()
    {
        ulong[] table = new ulong[256];
        for (int mask = 1; mask < table.Length; mask++)
        {
            table[mask] = (table[mask & (mask - 1)] << 8) | (uint)BitOperations.TrailingZeroCount(mask);
        }

        return table;
    }
}
