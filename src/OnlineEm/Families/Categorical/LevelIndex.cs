using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Families.Categorical;

/// <summary>Finds a value's level, by multiplicative hashing with linear probing.</summary>
/// <remarks>Every cell is looked up in every pass, and with a <c>Dictionary</c> that took most of the pass.</remarks>
internal readonly struct LevelIndex
{
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    // A collision costs a mispredicted branch, so a few multipliers are tried for one that has none.
    private const int Attempts = 16;

    private readonly (ulong Bits, int Level)[] _entries;
    private readonly ulong _multiplier = 1;
    private readonly int _shift;

    /// <summary>Each distinct value has its own level, except that those from <paramref name="last"/> on share that.</summary>
    public LevelIndex(double[] values, int last)
    {
        _entries = new (ulong, int)[BitOperations.RoundUpToPowerOf2((uint)(3 * values.Length) + 2)];
        _shift = 64 - BitOperations.Log2((uint)_entries.Length);
        for (int attempt = 0, collisions = 1; attempt < Attempts && collisions > 0; attempt++)
        {
            (_multiplier, collisions) = (unchecked(_multiplier * GoldenRatio), 0);
            Array.Fill(_entries, (0UL, -1));
            for (int i = 0; i < values.Length; i++)
            {
                ulong bits = BitsOf(values[i]);
                int at = Locate(bits);
                collisions += at != Home(bits) && i < Attempts ? 1 : 0;
                _entries[at] = (bits, Math.Min(i, last));
            }
        }
    }

    /// <summary>A value's level, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(double value) => _entries[Locate(BitsOf(value))].Level;

    // Adding 0 turns -0 into 0.
    private static ulong BitsOf(double value) => BitConverter.DoubleToUInt64Bits(value + 0.0);

    private int Home(ulong bits) => (int)(unchecked((bits ^ (bits >> 32)) * _multiplier) >> _shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Locate(ulong bits)
    {
        int at = Home(bits);
        while (_entries[at].Bits != bits && _entries[at].Level >= 0)
        {
            at = (at + 1) & (_entries.Length - 1);
        }

        return at;
    }
}
