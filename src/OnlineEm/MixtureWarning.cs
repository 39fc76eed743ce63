namespace OnlineEm;

/// <summary>Something about a fit that its user should know.</summary>
public sealed class MixtureWarning
{
    internal MixtureWarning(MixtureWarningKind kind, string message)
    {
        Kind = kind;
        Message = message;
    }

    /// <summary>What the warning is about.</summary>
    public MixtureWarningKind Kind { get; }

    /// <summary>The cause and the remedy. It numbers clusters from 1, as <c>PredictedLabel</c> does.</summary>
    public string Message { get; }

    /// <inheritdoc/>
    public override string ToString() => Message;
}
