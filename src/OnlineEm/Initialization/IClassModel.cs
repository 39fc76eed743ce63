using OnlineEm.Expectation;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>A family that leaves choices to a search, and can make them for labelled rows.</summary>
internal interface IClassModel
{
    /// <summary>A model with the choices made, of one placeholder component.</summary>
    MixtureState Choose(FitOptions options, RowSource data);
}
