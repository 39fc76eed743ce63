namespace OnlineEm;

/// <summary>Something about a fit that its user should know.</summary>
public sealed class MixtureWarning
{
    private readonly Func<ColumnNamer, string> _write;

    internal MixtureWarning(MixtureWarningKind kind, string message)
        : this(kind, _ => message) { }

    internal MixtureWarning(MixtureWarningKind kind, Func<ColumnNamer, string> write, string[]? names = null) =>
        (Kind, _write, Message) = (kind, write, write(new ColumnNamer(names ?? [])));

    /// <summary>What the warning is about.</summary>
    public MixtureWarningKind Kind { get; }

    /// <summary>The cause and the remedy. It numbers clusters from 1, as <c>PredictedLabel</c> does.</summary>
    public string Message { get; }

    /// <inheritdoc/>
    public override string ToString() => Message;

    /// <summary>The same warning, with the columns called by their names.</summary>
    internal MixtureWarning Naming(string[] names) => new(Kind, _write, names);
}
