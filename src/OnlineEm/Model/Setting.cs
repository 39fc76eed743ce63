namespace OnlineEm.Model;

/// <summary>One setting of a family, as saved models and the tool know it.</summary>
/// <param name="Name">The name in a saved model, and of the tool's flag.</param>
/// <param name="Value">The value. Models saved before the setting existed load as 0, so 0 must mean the old behaviour.</param>
/// <param name="Help">A sentence for a user.</param>
internal sealed record Setting(string Name, double Value, string Help)
{
    public const string Covariance = "covariance";
    public const string Noise = "noise";
    public const string Gate = "gate";
    public const string Variational = "variational";
    public const string Regularized = "regularized";

    /// <summary>Whether format version 1 holds the setting.</summary>
    public bool IsInFormat1 { get; init; }

    public static Setting Of(CovarianceShape shape) => new(Covariance, (int)shape, "The clusters' shape.") { IsInFormat1 = true };
}
