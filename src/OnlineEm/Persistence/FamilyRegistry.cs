namespace OnlineEm.Persistence;

/// <summary>Finds a saved model's family by its id. A file can never name a type to load.</summary>
internal static class FamilyRegistry
{
    public static MixtureFamily Read(BinaryReader reader) => reader.ReadString() switch
    {
        GaussianFamily.Name => GaussianFamily.Read(reader),
        string id => throw new InvalidDataException($"The model is of the family '{id}', which is unknown here. Upgrade to a newer OnlineEm package."),
    };
}
