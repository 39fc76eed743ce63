using System.Xml.Linq;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>The parts of a report that say what the clusters rest on, and how far to trust them.</summary>
internal sealed class EvidenceSections(ModelFile model, Survey survey, Stability? stability)
{
    private const int MostColumns = 20;
    private const double LeastImportance = 0.05;

    private bool HasClusters => model.Mixture.NumberOfClusters > 1 && survey.Rows > survey.Outliers;

    /// <summary>The verdict in a sentence or two, for the top of the page.</summary>
    public IEnumerable<string> Headline()
    {
        if (!HasClusters)
        {
            yield break;
        }

        double sure = survey.Clusters.Sum(one => one.SureWeight) / survey.Clusters.Sum(one => one.Weight);
        yield return $"{Words.Percent(sure)} of the rows are assigned with a probability "
            + $"of {Words.Percent(Survey.Sure)} or more.";
        if (stability is { Resamples: > 0 })
        {
            string[] weak = [.. stability.Unsteady.Select(k => $"{k + 1}")];
            yield return weak switch
            {
                [string one] => $"Under resampling, cluster {one} does not hold up.",
                [.. var first, string last] => $"Under resampling, clusters {Words.List(first)} and {last} do not hold up.",
                _ when Array.TrueForAll(stability.Jaccard, double.IsFinite) => "Every cluster holds up under resampling.",
                _ => "The clusters that are large enough to test hold up under resampling.",
            };
        }
    }

    public XElement? Importance()
    {
        ColumnFigures[] ranked = [.. survey.Columns.OrderByDescending(column => Math.Round(column.Importance, 12))];
        string[] idle = [.. ranked.Where(column => column.Importance < LeastImportance).Select(column => column.Name)];
        return !HasClusters
            ? null
            : Section(
                "Which columns matter",
                Tag(
                    "p",
                    "The share of each column's variation that lies between the clusters. "
                        + "At 100%, a row's cluster gives its value.",
                    ranked.Length > MostColumns ? $" These are the first {MostColumns} of {ranked.Length:N0}." : null
                ),
                Table(
                    ["Column", "Between clusters"],
                    ranked
                        .Take(MostColumns)
                        .Select(column =>
                            new object[]
                            {
                                Words.Name(column.Name),
                                Gauge(Words.Percent(column.Importance), Ink, 0, column.Importance),
                            }
                        )
                ),
                idle.Length > 0 ? Aside($"Much the same in every cluster: {Words.List(idle)}.") : null
            );
    }

    public XElement? Sureness()
    {
        bool isTested = stability is { Resamples: > 0 };
        IEnumerable<object> Line(Survey.Members own, int k) =>
            [
                Named(k),
                Words.Percent(own.Posteriors / own.Weight),
                Words.Percent(own.SureWeight / own.Weight),
                .. isTested ? [Jaccard(stability!.Jaccard[k])] : Array.Empty<object>(),
            ];
        return !HasClusters
            ? null
            : Section(
                "How far to trust the clusters",
                Tag(
                    "p",
                    "The model gives each row a probability of belonging to its cluster. A row is sure if that is at least "
                        + $"{Words.Percent(Survey.Sure)}. These figures take the model to be right; resampling tests that."
                ),
                Table(
                    ["", "Mean probability", "Sure rows", .. isTested ? ["Stability"] : Array.Empty<object>()],
                    survey.Clusters.Take(ClusterSections.MostClusters).Select(Line)
                ),
                Aside(Method())
            );
    }

    private static string Jaccard(double index) => (double.IsNaN(index) ? "" : $"{index:F2}, ") + Stability.Verdict(index);

    private string Method() =>
        stability switch
        {
            null when model.Mixture.Model.Roles is [_, ..] => "Clusters that are labelled or fixed are not tested by resampling.",
            null when survey.Source is null => "To test the clusters by resampling, give describe the table too.",
            null =>
                "The clusters were not tested by resampling, which takes long for a large model. "
                    + "To test them, pass --resamples 20.",
            { Resamples: 0 } => "The table has too few distinct rows to fit the model to resamples of it.",
            _ => $"Stability: the model was fitted afresh to {Words.Count(stability.Resamples, "bootstrap sample")} of "
                + (survey.Sample.Count < survey.Rows ? $"a random {survey.Sample.Count:N0} rows" : "the rows")
                + ". The figure is the mean Jaccard index between a cluster and its best match: "
                + "the rows in both, over the rows in "
                + "either (Hennig, 2007). From 0.75 a cluster is stable, and below 0.6 it should not be trusted.",
        };
}
