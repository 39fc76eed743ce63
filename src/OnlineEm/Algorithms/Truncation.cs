using OnlineEm.Algorithms;
using OnlineEm.Model;

namespace OnlineEm;

/// <summary>
/// Keeps online and mini-batch EM in a compact set (Nguyen, Forbes and McLachlan, 15-17 and 28). A step that leaves the set
/// sends the model back to its start, and each bound then grows by 1. The bounds apply to standardised columns. A family
/// without a covariance has only its weights bounded, since its floors already confine its parameters.
/// </summary>
public sealed class Truncation
{
    /// <summary>Each weight must be at least 1 over this. The default is 1,000.</summary>
    public double WeightBound { get; init => field = Guard.AtLeast(value, 1, nameof(WeightBound)); } = 1000;

    /// <summary>Each mean must lie within this many spreads of its column's median. The default is 1,000.</summary>
    public double LocationBound { get; init => field = Guard.AtLeast(value, 1, nameof(LocationBound)); } = 1000;

    /// <summary>Each eigenvalue of a covariance must lie between 1 over this and this. The default is 1e8.</summary>
    /// <remarks>
    /// The paper's 1,000 is too tight for real data: MNIST's cluster of ones has an eigenvalue of 8e-4 at 20 principal
    /// components, and of 2e-6 at 100.
    /// </remarks>
    public double ScaleBound { get; init => field = Guard.AtLeast(value, 1, nameof(ScaleBound)); } = 1e8;

    /// <summary>Whether the model lies in the set that applies after the given number of resets.</summary>
    internal bool Contains(MixtureModel model, int resets)
    {
        bool isWithin = true;
        for (int k = 0; k < model.Count && isWithin; k++)
        {
            isWithin = model.Weights[k] >= 1 / (WeightBound + resets);
            foreach (PlacedBlock one in model.Blocks)
            {
                isWithin &= (one.Block as IBounded)?.IsWithin(k, LocationBound + resets, ScaleBound + resets) != false;
            }
        }

        return isWithin;
    }
}
