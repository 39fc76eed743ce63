using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;

namespace OnlineEm.Formats;

/// <summary>The saved classes and fixed parameters.</summary>
internal static class RoleFormat
{
    public static void Write(BinaryWriter writer, MixtureState state)
    {
        writer.WriteList(state.Classes, writer.Write);
        writer.Write(state.LabelWeight);
        writer.WriteList(state.Model.Roles, role => Array.ForEach([role.Label, (int)role.Fixed], writer.Write));
    }

    /// <summary>Gives the model its roles, and returns the rest.</summary>
    public static (string[] Classes, double LabelWeight) Read(BinaryReader reader, MixtureModel model)
    {
        (string[] classes, double weight) =
            (reader.ReadList(reader.ReadString), Guard.Positive(reader.ReadDouble(), "LabelWeight"));
        Role[] roles = reader.ReadList(() => new Role(
            Guard.Between(reader.ReadInt32(), 0, classes.Length, "A component's class"),
            (FixedParts)Guard.Between(reader.ReadInt32(), 0, (int)FixedParts.All, "A component's fixed parts")));
        bool isValid = roles.Length == model.Count && classes.Distinct().Count() == classes.Length
            && roles.Select(role => role.Label).Append(0).Distinct().Count() == classes.Length + 1
            && (model.Only<IPartlyFixable>() is not null
                || roles.All(role => role.FixedDistribution is FixedParts.None or FixedParts.Distribution));
        model.Roles = isValid ? roles : throw Envelope.Damaged("its classes or fixed parameters do not match its components");
        return (classes, weight);
    }
}
