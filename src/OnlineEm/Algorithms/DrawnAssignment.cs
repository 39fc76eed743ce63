using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Algorithms;

/// <summary>The S-step of stochastic EM: assigns each row to one component, drawn from its posteriors.</summary>
/// <remarks>The draw is a hash of the row's position, so it does not depend on the thread.</remarks>
internal sealed class DrawnAssignment(ulong stream) : IAssignment
{
    public void Assign(Tile tile, long position)
    {
        Columns<double> posteriors = tile.Scores;
        for (int i = 0; i < tile.Count; i++)
        {
            double left = RowDraws.Uniform(stream, position + i);
            for (int k = 0; k < posteriors.Width; k++)
            {
                ref double posterior = ref posteriors.Values[(k * posteriors.Stride) + i];
                bool chosen = left >= 0 && (left < posterior || k == posteriors.Width - 1);
                (left, posterior) = (left - posterior, chosen ? 1 : 0);
            }
        }
    }
}
