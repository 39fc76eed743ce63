using OnlineEm.Results;

namespace OnlineEm;

/// <summary>What a family says of its fitted models, so that the tool and the tests need not know each family.</summary>
/// <remarks><c>Wrap</c> makes the public mixture type. <c>Profile</c> is null if a cluster can only be sampled.</remarks>
internal sealed record FamilyDescription(Func<MixtureState, Mixture> Wrap, Parameter[] Parameters, ClusterProfile? Profile)
{
    public static FamilyDescription Of(MixtureFamily family) => ((IDescribed)family).Description;
}

/// <summary>Gives a family's description without its type argument. Every family implements it.</summary>
internal interface IDescribed
{
    FamilyDescription Description { get; }
}
