using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace OnlineEm.Rows;

/// <summary>The number that stands for a text in a row. Saved models hold these numbers, so the hash must never change.</summary>
internal static class TextCode
{
    private const int Bits = 51;

    /// <summary>2^51 plus the top 51 bits of the XXH3 hash of the text's UTF-16 bytes, or NaN if the text is empty.</summary>
    /// <remarks>Two of a column's 10,000 values have the same code with a probability of 2e-8.</remarks>
    public static double Of(ReadOnlySpan<char> text) =>
        text.IsEmpty ? double.NaN : (1L << Bits) | (long)(XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text)) >> (64 - Bits));

    public static bool IsInRange(double value) => value is >= 1L << Bits and < 2L << Bits;
}
