using OnlineEm.Expectation;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>A family that chooses its own model, and the number of clusters, from the data.</summary>
internal interface IModelSearch
{
    /// <summary>Searches on the sample, and has the algorithm finish the winner on all the rows.</summary>
    MixtureState Search(FitOptions options, RowSource data, EmAlgorithm algorithm);
}
