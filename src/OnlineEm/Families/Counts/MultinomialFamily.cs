using OnlineEm.Families;
using OnlineEm.Families.Counts;

namespace OnlineEm;

/// <summary>Clusters of documents, or other bags of counts: each has a probability for every term.</summary>
/// <remarks>
/// Whole counts give a true probability. Weighted ones, such as TF-IDF, are accepted. The priors are symmetric Dirichlet
/// distributions, given as pseudo-counts: c is the posterior mean under a concentration of c, and the mode under c + 1.
/// </remarks>
public sealed class MultinomialFamily() : CountFamily<MultinomialMixture>(largest: 1e15, whole: false)
{
    internal const string Name = "multinomial";
    internal const double DefaultPseudoCount = 0.1;

    /// <inheritdoc/>
    public override string Id => Name;

    /// <summary>
    /// The count added to each term in each cluster, 0.1 by default. 1 is Laplace smoothing, and 0 maximum likelihood.
    /// </summary>
    public double PseudoCount
    {
        get;
        init => field = Guard.AtLeast(value, 0, nameof(PseudoCount));
    } = DefaultPseudoCount;

    /// <summary>The rows added to each cluster when the weights are estimated. The default is 0.</summary>
    public double ClusterPseudoCount
    {
        get;
        init => field = Guard.AtLeast(value, 0, nameof(ClusterPseudoCount));
    }

    internal override bool AcceptsMissingCells => false;

    internal override string Support => "counts from 0 to 1e15";

    internal static MultinomialFamily Read(BinaryReader reader) =>
        new() { PseudoCount = reader.ReadDouble(), ClusterPseudoCount = reader.ReadDouble() };

    internal override void WriteSettings(BinaryWriter writer)
    {
        writer.Write(PseudoCount);
        writer.Write(ClusterPseudoCount);
    }

    internal override long NumbersPerComponent(int width) => width + 1L;

    internal override Components CreateComponents(ColumnScales scales, int count) =>
        new MultinomialComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new MultinomialMixture(state);
}
