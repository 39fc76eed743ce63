using OnlineEm.Model;

namespace OnlineEm.Expectation;

/// <summary>One replicate of the weighted bootstrap (Newton and Raftery, 1994): a random factor on each row's weight.</summary>
/// <param name="Stream">The replicate's draws.</param>
/// <param name="AreCounts">Whether a weight above 1 stands for so many observations, each of which has its own factor.</param>
internal sealed record Reweighting(ulong Stream, bool AreCounts)
{
    /// <summary>Changes the weights of a tile's rows, the first of which is at the given position.</summary>
    public void Apply(MixtureModel model, Tile tile, long position)
    {
        // A factor is exponential, with mean and variance 1. The mean of n of them has the variance 1 / n.
        Span<double> losses = stackalloc double[tile.Count];
        for (int i = 0; i < losses.Length; i++)
        {
            double loss = 1 + Math.Log(1 - RowDraws.Uniform(Stream, position + i));
            losses[i] = AreCounts && tile.Weights[i] > 1 ? loss / Math.Sqrt(tile.Weights[i]) : loss;
        }

        for (int b = 0; b < model.Blocks.Length; b++)
        {
            tile.OfBlock(b).Discount(losses);
        }
    }
}
