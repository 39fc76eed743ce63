using OnlineEm.Algorithms;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>A family and checked options: a fit that only lacks its rows.</summary>
internal sealed class TrainingJob
{
    public TrainingJob(MixtureFamily family, TrainingOptions options)
    {
        Family = family;
        Options = options.Copy();
        Options.Validate(family);
        Seed = options.Seed ?? Random.Shared.Next();
    }

    public MixtureFamily Family { get; }

    public TrainingOptions Options { get; }

    public int Seed { get; }

    public EmAlgorithm Algorithm => Options.Algorithm ?? DefaultEm.Instance;

    /// <summary>Fits a mixture to rows that can be opened as often as the algorithm needs.</summary>
    /// <param name="open">Begins a reading of the rows.</param>
    /// <param name="width">The length of a row, or 0 if only the first row can tell.</param>
    public Mixture Fit(Func<IRowReader> open, int width)
    {
        width = width == 0 ? Options.InitialMixture?.Dimension ?? 0 : width;
        Family.CheckSize(width, Options.NumberOfClusters);
        Options.CancellationToken.ThrowIfCancellationRequested();
        return Algorithm.Fit(this, () => new RowIntake(open(), Family, width, Options.NumberOfClusters, Options.CancellationToken));
    }

    /// <summary>An empty sample, with randomness of its own so that sampling does not disturb the starts.</summary>
    public RowSample NewSample() => new(Options.MemoryBudget, Family.IsSparse, Draw.Generator(~Seed));
}
