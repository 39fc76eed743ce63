using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;

namespace OnlineEm;

/// <summary>Random draws that repeat for a seed, whatever the version of .NET.</summary>
internal static class Draw
{
    public static Random Generator(int seed) => new Xoshiro256StarStar(seed, threadSafe: false);

    /// <summary>The index at which the running sum of <paramref name="masses"/> first passes <paramref name="point"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Index(ReadOnlySpan<double> masses, double point)
    {
        // If rounding leaves the point beyond the total, the last index with any mass takes it.
        int last = 0;
        for (int i = 0; i < masses.Length && point >= 0; i++)
        {
            last = masses[i] > 0 ? i : last;
            point -= masses[i];
        }

        return last;
    }
}
