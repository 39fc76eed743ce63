using System.Collections.Concurrent;

namespace OnlineEm.Persistence;

/// <summary>Finds a saved model's family by its id. A file can never name a type to load.</summary>
internal static class FamilyRegistry
{
    /// <summary>Keeps users' ids apart from those of built-in families, present and future.</summary>
    public const string CustomPrefix = "custom:";

    private static readonly ConcurrentDictionary<string, CustomFamily> Custom = new();

    public static void Add(CustomFamily family) => Custom[family.SavedId] = family;

    public static void AddIfNew(CustomFamily family) => Custom.TryAdd(family.SavedId, family);

    public static MixtureFamily Read(BinaryReader reader) =>
        reader.ReadString() switch
        {
            GaussianFamily.Name => GaussianFamily.Read(reader),
            StudentTFamily.Name => StudentTFamily.Read(reader),
            SkewedNormalFamily.Name => SkewedNormalFamily.Read(reader),
            NormalInverseGaussianFamily.Name => NormalInverseGaussianFamily.Read(reader),
            PoissonFamily.Name => new PoissonFamily(),
            BernoulliFamily.Name => new BernoulliFamily(),
            MultinomialFamily.Name => MultinomialFamily.Read(reader),
            ExponentialFamily.Name => new ExponentialFamily(),
            GammaFamily.Name => new GammaFamily(),
            BetaFamily.Name => new BetaFamily(),
            BoltzmannFamily.Name => new BoltzmannFamily(),
            RegressionFamily.Name => new RegressionFamily(),
            "checkpoint" => throw new InvalidDataException(
                "The data is a learner's checkpoint, not a model. Open it with MixtureLearner.Resume."
            ),
            string id when Custom.TryGetValue(id, out CustomFamily? family) => family,
            string id => throw new InvalidDataException(
                id.StartsWith(CustomPrefix, StringComparison.Ordinal)
                    ? $"The model is of the custom family '{id[CustomPrefix.Length..]}'. Pass that family to CustomFamily.Register before loading."
                    : $"The model is of the family '{id}', which is unknown here. Upgrade to a newer OnlineEm package."
            ),
        };
}
