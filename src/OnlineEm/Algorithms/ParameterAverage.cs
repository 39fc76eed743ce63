using OnlineEm.Model;

namespace OnlineEm.Algorithms;

/// <summary>
/// The Polyak-Ruppert average of a changing model: Cappé and Moulines (29), divided by the number of terms rather than by n.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="earlier">The average to go on from, and its number of terms.</param>
internal sealed class ParameterAverage(MixtureModel model, (MixtureModel Model, long Count)? earlier)
{
    private readonly double[] _average = earlier?.Model.ToArray() ?? new double[model.Length],
        _latest = new double[model.Length];

    public long Count { get; private set; } = earlier?.Count ?? 0;

    /// <summary>Adds the model as it now stands.</summary>
    public void Add() => StatisticLayout.Interpolate(_average, model.ToArray(_latest), 1.0 / ++Count);

    public MixtureModel ToModel() => model.With(_average);
}
