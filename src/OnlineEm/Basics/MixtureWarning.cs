namespace OnlineEm;

/// <summary>Something about a fit that its user should know.</summary>
public sealed class MixtureWarning
{
    private readonly string[] _names;

    internal MixtureWarning(
        MixtureWarningKind kind, string template, int[]? columns = null, int? cluster = null, string[]? names = null) =>
        (Kind, Template, Columns, Cluster, _names) = (kind, template, (columns ?? []).AsReadOnly(), cluster, names ?? []);

    /// <summary>What the warning is about.</summary>
    public MixtureWarningKind Kind { get; }

    /// <summary>The indices of the columns concerned, from 0. It is empty if the warning is not about columns.</summary>
    public IReadOnlyList<int> Columns { get; }

    /// <summary>The index of the cluster concerned, from 0, if the warning is about one.</summary>
    public int? Cluster { get; }

    /// <summary>The cause and the remedy. It numbers clusters from 1, as <c>PredictedLabel</c> does.</summary>
    public string Message => new Wording(_names).Render(Template, Columns);

    /// <summary>The message before <see cref="Wording"/> has rendered it.</summary>
    internal string Template { get; }

    /// <inheritdoc/>
    public override string ToString() => Message;

    /// <summary>The same warning, with the columns called by their names.</summary>
    internal MixtureWarning Naming(string[] names) => new(Kind, Template, [.. Columns], Cluster, names);

    /// <summary>A warning about a component, as one about the cluster that the component is in.</summary>
    /// <param name="groups">Each component's cluster.</param>
    internal MixtureWarning Grouped(int[] groups)
    {
        if (Cluster is not int component || component >= groups.Length)
        {
            return this;
        }

        int cluster = groups[component];
        string subject = groups.Count(group => group == cluster) > 1 ? "A component of cluster" : "Cluster";
        string template = Template.Replace($"Cluster {component + 1} ", $"{subject} {cluster + 1} ", StringComparison.Ordinal);
        return new(Kind, template, [.. Columns], cluster, _names);
    }

    /// <summary>A block's warning, with its columns counted from the start of the row.</summary>
    internal MixtureWarning Mapped(Func<int, int> column) => new(Kind, Template, [.. Columns.Select(column)], Cluster);
}
