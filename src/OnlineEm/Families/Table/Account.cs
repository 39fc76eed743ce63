using OnlineEm.Model;
using OnlineEm.Results;
using static System.FormattableString;

namespace OnlineEm.Families.Table;

/// <summary>Puts into words what a search chose, and why.</summary>
/// <param name="asked">The family with the caller's settings.</param>
/// <param name="sample">The rows searched.</param>
/// <param name="search">The finished search.</param>
/// <param name="chosen">Its result.</param>
/// <param name="widening">The model of all the columns, if the search ran on a projection.</param>
/// <param name="isCountGiven">Whether the caller fixed the number of clusters.</param>
internal sealed class Account(
    TableFamily asked, TableSample sample, TableSearch search, Grouping chosen, Widening? widening, bool isCountGiven)
{
    // Below this separation, more than one row in fifteen of two normal groups lies on the wrong side.
    private const double Overlapping = 3;
    private const int RowsPerColumn = 5;

    // The principal components that a group takes up, with its mean and its own main directions.
    private const int DirectionsPerCluster = 8;

    /// <summary>The same clusters in another shape, if that predicts better.</summary>
    public Trial? Reshaped { get; init; }

    private Trial Winner => chosen.Trial;

    private Trial Final => widening?.Trial ?? Reshaped ?? Winner;

    private bool IsMerged => chosen.Count < Winner.Components;

    public IEnumerable<Choice> Choices(MixtureModel model, int outliers) =>
    [
        new("clusters", Clusters()),
        new("model", $"The model is {Describe(Final)}. {Origin()}{Reason()} "
            + $"Up to {Count(search.Winners[^1].Components, "component")} were tried."),
        .. search.Winners.Where(one => one.Components != Winner.Components).OrderBy(one => one.Bic).Take(1).Select(next =>
            new Choice("runner-up", Invariant($"The best with another number of components is {Describe(next)}, ")
                + Invariant($"with a BIC {Math.Abs(next.Bic - Winner.Bic):0.0} ")
                + (next.Bic < Winner.Bic ? "lower. It describes the density better, but not the groups." : "higher."))),
        .. model.HasNoise && outliers > 0
            ? [new("noise", $"A noise component sets apart {outliers} of {sample.Count} rows, which lie far from every cluster.")]
            : Array.Empty<Choice>(),
        .. sample.Columns.GroupBy(Treatment, column => column.Index).OrderBy(group => group.Key.Topic, StringComparer.Ordinal)
            .Select(group => new Choice(group.Key.Topic, group.Key.Template, [.. group])),
    ];

    public MixtureWarning? Doubt(int limit, int fewestClusters, int mostClusters, Workers workers)
    {
        Trial best = search.Densest;
        bool isAtLimit = search.IsCutShort || (best.Components == limit && chosen.Count > 0.75 * limit);
        string? doubt =
            chosen.Count == 1 ? isCountGiven ? null
                : "No separate groups were found in these columns. To divide the rows all the same, give `NumberOfClusters`."
                    + (sample.Count < RowsPerColumn * sample.Used.Length
                        ? " With so few rows for the columns, groups that differ in only some of them can be missed: "
                            + "try fewer columns."
                        : "")
            : widening is { Agreement: < Widening.LeastAgreement }
                ? Invariant($"The model of all the columns moves {1 - widening.Agreement:0%} of the rows ")
                    + "out of the clusters that "
                    + "their principal components show. Try fewer columns, such as those components."
            : chosen.Gap == 0
                ? "Two of the clusters cannot be told apart, or have too few rows to show a spread. Try fewer clusters."
            : best.Components < fewestClusters && chosen.Gap < Separation.Clear
                ? $"A model of {Count(best.Components, "component")} fits better, "
                    + "so some of these clusters may be parts of one group."
            : chosen.Gap < Overlapping ? Invariant($"The closest two clusters overlap: they are only {chosen.Gap:0.0} standard ")
                + "deviations apart. They may be parts of one group, and rows between them are assigned with little confidence."
            : !isCountGiven && (isAtLimit || best.Components > mostClusters)
                ? $"The search ended at its limit, with {chosen.Count} clusters, and more may fit better. "
                    + "Try a larger `NumberOfClusters`."
            : widening?.Projection is { IsTruncated: true } kept && DirectionsPerCluster * best.Components > kept.Components
                ? $"The rows vary in more directions than the {kept.Components} that the search keeps, so small groups may have "
                    + "been lumped together. To look for them, cluster the rows of a large cluster again."
            : !isCountGiven && chosen.HasTouchingClusters(workers)
                ? "Some of the clusters touch: the rows hardly thin out between them. They may be slices of one long or curved "
                    + "group, as rows scaled to unit length often are."
            : null;
        return doubt is null ? null : new(MixtureWarningKind.UncertainClusters, doubt);
    }

    /// <summary>The best model for each number of components, with its figures on the search's sample.</summary>
    public SelectionCandidate[] Candidates() =>
    [
        .. search.Winners.Select(one => one.Components == Winner.Components ? Winner : one).Select(one => new SelectionCandidate
        {
            NumberOfClusters = one.Components,
            Covariance = one.Family.Covariance,
            NumberOfParameters = one.Parameters,
            LogLikelihood = one.LogLikelihood,
            Aic = 2 * (one.Parameters - one.LogLikelihood),
            Bic = one.Bic,
            SmallSampleBic = one.Bic,
            Icl = double.NaN,
            HeldOutLogLikelihood = double.NaN,
            IsChosen = one == Winner,
        }),
    ];

    private static string Describe(Trial trial) => Count(trial.Components, "component") + trial.Family switch
    {
        _ when trial.Sample.Encoding.Numbers == 0 => " of independent categories",
        { NumberOfFactors: int factors, HasTiedFactors: true } => $" with {Count(factors, "factor")} in common",
        { NumberOfFactors: int factors } => $" with {Count(factors, "factor")}",
        _ => $" of the shape `CovarianceShape.{trial.Family.Covariance}`",
    };

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private string Origin() => widening?.Projection is { } projection
        ? $"Its clusters were found with {projection.Columns} columns reduced to {projection.Components} principal components, "
            + $"and the figures that follow are of the model of those, {Describe(Winner)}. "
        : Reshaped is null ? ""
        : $"It predicts held-out rows better than the model that found its clusters, {Describe(Winner)}, "
            + "of which the figures follow. ";

    private string Reason() => Winner == search.Densest
        ? Invariant($"It has the lowest BIC, {Winner.Bic:0.0}, of {search.Started} candidates on {sample.Count} rows.")
        : Invariant($"Its BIC is {Winner.Bic:0.0} on {sample.Count} rows. ")
            + $"Of {search.Started} candidates, those with a lower one "
            + (isCountGiven ? "have another number of clusters, or less distinct ones." : "have less distinct clusters.");

    private string Clusters()
    {
        string found = isCountGiven ? $"{Count(chosen.Count, "cluster")}, as asked." : $"Found {Count(chosen.Count, "cluster")}.";
        string merged = !IsMerged ? ""
            : chosen.Count == 1
                ? $" The {Winner.Components} components describe the shape of one group, with no gap between them."
            : $" They are made of {Winner.Components} components: a cluster may be several that lie together.";
        return found + merged
            + (chosen.Gap == 0 ? "" : Invariant($" The rows of the closest two are {chosen.Gap:0.0} standard deviations apart."));
    }

    private (string Topic, string Template) Treatment(ColumnSurvey column)
    {
        ColumnPlan plan = Final.Sample.Encoding.Plans[column.Index];
        bool isAsked = asked.Columns.ElementAtOrDefault(column.Index) != ColumnModel.Automatic;
        return column.LeftOutBecause is { } reason ? ("left-out", $"Left out `#columns`: {reason}.") : ("columns", plan switch
        {
            { Indicator.Level: > 0 } => "Modelled `#columns` as the levels of a category, since they exclude each other.",
            { Model: ColumnModel.Number } => "Modelled `#columns` as numbers.",
            { Model: ColumnModel.SkewedNumber } =>
                $"Modelled `#columns` on a logarithmic scale, {(isAsked ? "as asked" : "for skew")}.",
            _ when isAsked => "Modelled `#columns` as categories.",
            _ => "Modelled `#columns` as categories, since there are few values.",
        });
    }
}
