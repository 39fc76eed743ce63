using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Algorithms;

/// <summary>The S-step of stochastic EM: assigns each row to one component, drawn from its posteriors.</summary>
/// <remarks>The draw is a hash of the row's position, so it does not depend on the thread.</remarks>
internal sealed class DrawnAssignment(ulong stream) : IAssignment
{
    /// <summary>The stream of draws for one pass of one run.</summary>
    public static ulong Stream(int seed, int pass) => Mix(((ulong)(uint)seed << 32) | (uint)pass);

    /// <summary>The uniform number of the row at a position.</summary>
    public static double Uniform(ulong stream, long position) =>
        (Mix(stream + ((ulong)position * 0x9E3779B97F4A7C15)) >> 11) / (double)(1L << 53);

    public void Assign(Tile tile, long position)
    {
        Columns<double> posteriors = tile.Scores;
        for (int i = 0; i < tile.Count; i++)
        {
            double left = Uniform(stream, position + i);
            for (int k = 0; k < posteriors.Width; k++)
            {
                ref double posterior = ref posteriors.Values[(k * posteriors.Stride) + i];
                bool chosen = left >= 0 && (left < posterior || k == posteriors.Width - 1);
                (left, posterior) = (left - posterior, chosen ? 1 : 0);
            }
        }
    }

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
