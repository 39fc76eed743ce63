using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Common;

/// <summary>Checks shared by the constructors that build a mixture from known parameters.</summary>
internal static class KnownParameters
{
    /// <summary>Checks that there is one vector per weight, all of one length, and that their values are allowed.</summary>
    /// <returns>The length of the vectors.</returns>
    public static int CheckVectors(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> vectors, string name, Func<double, bool> isAllowed, string allowed)
    {
        ArgumentNullException.ThrowIfNull(weights);
        ArgumentNullException.ThrowIfNull(vectors, name);
        Guard.Between(weights.Count, 1, FitOptions.MostClusters, "The number of weights");
        Guard.Length(vectors.Count, weights.Count, "one array per cluster", name);
        if (vectors.Any(vector => vector is not { Length: > 0 } || vector.Length != vectors[0].Length))
        {
            throw new ArgumentException($"The arrays in '{name}' must all have the same length, of at least 1.", name);
        }

        return vectors.All(vector => vector.All(isAllowed))
            ? vectors[0].Length
            : throw new ArgumentException($"Every value in '{name}' must be {allowed}.", name);
    }

    /// <summary>Makes a model that has learned nothing, with the given weights scaled to sum to 1.</summary>
    /// <param name="family">A family of one block.</param>
    /// <param name="scales">A guess at the columns' scales.</param>
    /// <param name="weights">[components].</param>
    /// <param name="setParameters">Writes the block's parameters.</param>
    public static MixtureState Create(
        MixtureFamily family, ColumnScales scales, IReadOnlyList<double> weights, Action<Block> setParameters)
    {
        family.CheckSize(scales.Width, weights.Count);
        double total = Guard.Positive(weights.Sum(weight => Guard.Positive(weight, "A weight")), "The sum of the weights");
        MixtureModel model = family.CreateModel(family.Support.IsSparse ? scales : scales.AsGuess(), weights.Count);
        weights.Select(weight => weight / total).ToArray().CopyTo(model.Weights, 0);
        setParameters(model.Blocks[0].Block);
        model.Refresh();
        return MixtureState.Unfitted(model);
    }

    /// <summary>The same, from all the parameters, component by component.</summary>
    public static MixtureState Create(
        MixtureFamily family, ColumnScales scales, IReadOnlyList<double> weights, IEnumerable<double> parameters) =>
        Create(family, scales, weights, block => parameters.ToArray().CopyTo(block.Parameters, 0));
}
