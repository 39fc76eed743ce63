using OnlineEm.Families;

namespace OnlineEm.Algorithms;

/// <summary>
/// The Polyak-Ruppert average of a changing model: Cappé and Moulines (29), divided by the number of terms rather than by n.
/// </summary>
internal sealed class ParameterAverage(Components model)
{
    private readonly double[] _weights = new double[model.Count],
        _parameters = new double[model.Parameters.Length];

    public long Count { get; private set; }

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
