using OnlineEm.Model;

namespace OnlineEm.Algorithms;

/// <summary>The Polyak-Ruppert average: Cappé and Moulines (29), divided by the number of terms rather than by n.</summary>
/// <remarks><c>earlier</c> is an average to continue, with its number of terms.</remarks>
internal sealed class ParameterAverage(MixtureModel model, (MixtureModel Model, long Count)? earlier)
{
    private readonly double[] _average = earlier?.Model.ToArray() ?? new double[model.Length],
        _latest = new double[model.Length];

    public long Count { get; private set; } = earlier?.Count ?? 0;

    /// <summary>Adds the model as it now stands.</summary>
    public void Add() => StatisticLayout.Interpolate(_average, model.ToArray(_latest), 1.0 / ++Count);

    public MixtureModel ToModel() => model.With(_average);
}
