namespace OnlineEm;

/// <summary>Why input was refused, as data. It travels in the exception, and <see cref="Of"/> finds it there.</summary>
public sealed class MixtureError
{
    internal MixtureError(MixtureErrorKind kind, string cause, string remedy = "") =>
        (Kind, Cause, Remedy) = (kind, cause, remedy);

    /// <summary>What the error is about.</summary>
    public MixtureErrorKind Kind { get; }

    /// <summary>The index of the row concerned, from 0, if there is one.</summary>
    public long? Row { get; internal init; }

    /// <summary>The index of the column concerned, from 0, if there is one.</summary>
    public int? Column { get; internal init; }

    /// <summary>The index of the cluster concerned, from 0, if there is one.</summary>
    public int? Cluster { get; internal init; }

    /// <summary>A template for <see cref="Wording"/>. With a <see cref="Row"/> it is a predicate: "has no values".</summary>
    internal string Cause { get; }

    /// <summary>A template for <see cref="Wording"/>.</summary>
    internal string Remedy { get; }

    /// <summary>The details of an exception that OnlineEm threw, or null if it has none.</summary>
    /// <param name="exception">The exception, or one that wraps it.</param>
    public static MixtureError? Of(Exception? exception) =>
        exception is null ? null : exception.Data[nameof(MixtureError)] as MixtureError ?? Of(exception.InnerException);

    internal static ArgumentException Option(string template) =>
        new MixtureError(MixtureErrorKind.InvalidOption, template).ToException();

    internal string Render(Wording wording) =>
        Row is null
            ? wording.Render($"{Cause} {Remedy}", Column is int column ? [column] : []).TrimEnd()
            : $"Row {Row} {Cause}{(Column is int j ? $" in column {wording.Column(j)}" : "")}. {wording.Render(Remedy)} "
                + "(Rows and columns count from 0.)";

    internal ArgumentException ToException(string[]? names = null) =>
        AttachTo(new ArgumentException(Render(new Wording(names ?? []))));

    internal TException AttachTo<TException>(TException exception) where TException : Exception
    {
        exception.Data[nameof(MixtureError)] = this;
        return exception;
    }
}
