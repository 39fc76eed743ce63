namespace OnlineEm;

/// <summary>Random numbers that are a hash of a row's position, so that they depend on neither the thread nor the pass.</summary>
internal static class RowDraws
{
    /// <summary>One of a seed's many independent streams of draws.</summary>
    public static ulong Stream(int seed, int number) => Mix(((ulong)(uint)seed << 32) | (uint)number);

    /// <summary>The uniform number of the row at a position.</summary>
    public static double Uniform(ulong stream, long position) =>
        (Mix(stream + ((ulong)position * 0x9E3779B97F4A7C15)) >> 11) / (double)(1L << 53);

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
