using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>One replicate of the weighted bootstrap (Newton and Raftery, 1994): a random factor on each row's weight.</summary>
/// <param name="Stream">The replicate's draws.</param>
/// <param name="AreCounts">Whether a weight above 1 stands for so many observations, each of which has its own factor.</param>
/// <param name="LabelWeight">The part of a labelled row's weight that is emphasis, and no count.</param>
internal sealed record Reweighting(ulong Stream, bool AreCounts, double LabelWeight)
{
    /// <summary>Changes the weights of a tile's rows, the first of which is at the given position.</summary>
    public void Apply(MixtureModel model, Tile tile, RowRange rows, long position)
    {
        // A factor is exponential, with mean and variance 1. The mean of n of them has the variance 1 / n.
        Span<double> losses = stackalloc double[tile.Count];
        for (int i = 0; i < losses.Length; i++)
        {
            double loss = 1 + Math.Log(1 - RowDraws.Uniform(Stream, position + i));
            double count = AreCounts ? rows.WeightAt(i) / (rows.LabelAt(i) > 0 ? LabelWeight : 1) : 1;
            losses[i] = count > 1 ? loss / Math.Sqrt(count) : loss;
        }

        for (int b = 0; b < model.Blocks.Length; b++)
        {
            tile.OfBlock(b).Discount(losses);
        }
    }
}
