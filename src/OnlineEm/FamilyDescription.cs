using OnlineEm.Results;

namespace OnlineEm;

/// <summary>What a family says of its fitted models, so that the tool and the tests need not know each family.</summary>
/// <param name="Wrap">Makes the family's public type of mixture.</param>
/// <param name="Parameters">A cluster's parameters.</param>
/// <param name="Profile">A cluster in the columns' own units, or null if only drawing rows can show it.</param>
internal sealed record FamilyDescription(Func<MixtureState, Mixture> Wrap, Parameter[] Parameters, ClusterProfile? Profile)
{
    public static FamilyDescription Of(MixtureFamily family) => ((IDescribed)family).Description;
}

/// <summary>Every family is one. It gives the description without the type argument.</summary>
internal interface IDescribed
{
    FamilyDescription Description { get; }
}

internal enum ParameterShape
{
    Number,

    /// <summary>One number for each column, or for each feature of a regression.</summary>
    Vector,

    /// <summary>[columns][columns].</summary>
    Matrix,

    /// <summary>[columns][the column's levels].</summary>
    PerLevel,
}

/// <summary>One parameter of a cluster.</summary>
/// <param name="Name">Its key in JSON.</param>
/// <param name="Shape">Its shape. A number or a vector comes as one row.</param>
/// <param name="Get">Its rows for a mixture's cluster, or null for a diagonal matrix, whose zeros may be far too many.</param>
internal sealed record Parameter(string Name, ParameterShape Shape, Func<Mixture, int, double[][]?> Get);

/// <summary>The figures that show a person what a cluster is like.</summary>
/// <param name="Caption">What the figures are. `#first` stands for the last column, which a regression predicts.</param>
/// <param name="Get">For a mixture's cluster, each figure and its variance, which is NaN if it has none.</param>
internal sealed record ClusterProfile(string Caption, Func<Mixture, int, IEnumerable<(double Centre, double Variance)>> Get)
{
    public const string Moments = "mean ± standard deviation";

    /// <summary>Names the figures from the columns' names. By default there is one figure for each column.</summary>
    public Func<Mixture, string[], string[]> Names { get; init; } = (_, columns) => columns;
}
