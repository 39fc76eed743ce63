using OnlineEm.Families.Independent;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture from a <see cref="CustomFamily"/>.</summary>
public sealed class CustomMixture : Mixture
{
    internal CustomMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: one parameter of a cluster, for each column.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    /// <param name="name">One of the family's <see cref="CustomFamily.ParameterNames"/>.</param>
    public double[] GetParameter(int cluster, string name)
    {
        string[] names = [.. ((CustomFamily)Family).ParameterNames];
        return Array.IndexOf(names, name) is >= 0 and int index
            ? Block<IndependentBlock>().Parameter(Checked(cluster), index)
            : throw new ArgumentException(
                $"The family has no parameter '{name}'. Choose from: {string.Join(", ", names)}.", nameof(name));
    }
}
