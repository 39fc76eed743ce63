using System.Collections.Concurrent;

namespace OnlineEm.Formats;

/// <summary>Finds a saved model's family by its id. A file can never name a type to load.</summary>
internal static class FamilyRegistry
{
    /// <summary>Keeps users' ids apart from those of built-in families, present and future.</summary>
    public const string CustomPrefix = "custom:";

    /// <summary>The built-in families with their default settings. They register themselves when the assembly loads.</summary>
    public static Lazy<MixtureFamily[]> BuiltIn { get; set; } = new([]);

    public static ConcurrentDictionary<string, MixtureFamily> Custom { get; } = new();

    public static MixtureFamily Find(string id) =>
        Array.Find(BuiltIn.Value, family => family.SavedId == id)
        ?? Custom.GetValueOrDefault(id)
        ?? throw new InvalidDataException(id.StartsWith(CustomPrefix, StringComparison.Ordinal)
            ? $"The model is of the custom family '{id[CustomPrefix.Length..]}'. "
                + "Pass that family to CustomFamily.Register before loading."
            : $"The model is of the family '{id}', which is unknown here. Upgrade to a newer OnlineEm package.");
}
