namespace OnlineEm.Families;

/// <summary>Checks shared by the constructors that build a mixture from known parameters.</summary>
internal static class KnownParameters
{
    /// <summary>Checks that there is one vector per weight, all of one length, and that their values are allowed.</summary>
    /// <returns>The length of the vectors.</returns>
    public static int CheckVectors(
        IReadOnlyList<double> weights,
        IReadOnlyList<double[]> vectors,
        string name,
        Func<double, bool> isAllowed,
        string allowed
    )
    {
        ArgumentNullException.ThrowIfNull(weights);
        ArgumentNullException.ThrowIfNull(vectors, name);
        Guard.Between(weights.Count, 1, TrainingOptions.MostClusters, "The number of weights");
        Guard.Length(vectors.Count, weights.Count, "one array per cluster", name);
        if (vectors.Any(vector => vector is not { Length: > 0 } || vector.Length != vectors[0].Length))
        {
            throw new ArgumentException($"The arrays in '{name}' must all have the same length, of at least 1.", name);
        }

        return vectors.All(vector => vector.All(isAllowed))
            ? vectors[0].Length
            : throw new ArgumentException($"Every value in '{name}' must be {allowed}.", name);
    }

    /// <summary>Makes components with the given weights, scaled to sum to 1.</summary>
    public static Components Create(MixtureFamily family, ColumnScales scales, IReadOnlyList<double> weights)
    {
        family.CheckSize(scales.Width, weights.Count);
        double total = Guard.Positive(weights.Sum(weight => Guard.Positive(weight, "A weight")), "The sum of the weights");
        Components components = family.CreateComponents(scales with { IsProvisional = true }, weights.Count);
        for (int k = 0; k < weights.Count; k++)
        {
            components.Weights[k] = weights[k] / total;
        }

        return components;
    }
}
