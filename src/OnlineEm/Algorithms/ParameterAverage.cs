using OnlineEm.Families;

namespace OnlineEm.Algorithms;

/// <summary>
/// The Polyak-Ruppert average of a changing model: Cappé and Moulines (29), divided by the number of terms rather than by n.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="earlier">The average to go on from, and its number of terms.</param>
internal sealed class ParameterAverage(Components model, (Components Model, long Count)? earlier)
{
    private readonly double[] _weights = earlier?.Model.Weights.ToArray() ?? new double[model.Count],
        _parameters = earlier?.Model.Parameters.ToArray() ?? new double[model.Parameters.Length];

    public long Count { get; private set; } = earlier?.Count ?? 0;

    /// <summary>Adds the model as it now stands.</summary>
    public void Add()
    {
        double share = 1.0 / ++Count;
        StatisticLayout.Interpolate(_weights, model.Weights, share);
        StatisticLayout.Interpolate(_parameters, model.Parameters, share);
    }

    public Components ToModel()
    {
        Components average = model.Family.CreateComponents(model.Scales, model.Count);
        average.Load(_weights, _parameters);
        return average;
    }
}
