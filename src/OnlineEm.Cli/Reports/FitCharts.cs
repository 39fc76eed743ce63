using System.Xml.Linq;
using OnlineEm.Cli.Models;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>The charts of how a model was chosen and fitted.</summary>
internal static class FitCharts
{
    private const double Height = 260;

    // A smaller gain in log-likelihood means nothing, and should look flat.
    private const double LeastRange = 1;

    public static XElement? Trace(TrainingReport report)
    {
        (double X, double Y)[] points =
        [
            .. report
                .LogLikelihoodTrace.Select((total, pass) => ((double)pass, total))
                .Where(point => point.total > double.MinValue),
        ];
        if (points.Length == 0)
        {
            return null;
        }

        var chart = new Chart(
            new Axis("Pass", points.Select(point => point.X), isCount: true),
            new Axis("Log-likelihood", [points[^1].Y - LeastRange, .. points.Select(point => point.Y)]),
            Height
        );
        chart.Line(points, Colour(0));
        Array.ForEach(points.Length <= 50 ? points : [], point => chart.Dot(point, Colour(0), 3, "solid"));
        return chart.ToFigure(
            "The likelihood, pass by pass",
            report.StopReason switch
            {
                StopReason.Converged =>
                    "It stopped when the likelihood no longer rose. The search for a start comes before these passes.",
                StopReason.EndOfRows => "The rows were read once.",
                _ => "It stopped at the limit on passes.",
            }
        );
    }

    public static XElement? Selection(Mixture mixture)
    {
        SelectionCandidate[] all = [.. mixture.Candidates.Where(one => double.IsFinite(Cost(one)))];
        if (all.Length < 2)
        {
            return null;
        }

        // A collapsed model's figure can dwarf the rest, so it does not set the scale.
        SelectionCandidate[] sound = Array.FindAll(all, one => !one.IsDegenerate) is { Length: > 1 } some ? some : all;

        // A table mixture's candidates are the best model of each size, whatever its shape, before components are merged.
        bool isTable = mixture is TableMixture;
        var chart = new Chart(
            new Axis(isTable ? "Components" : "Clusters", all.Select(one => (double)one.NumberOfClusters), isCount: true),
            new Axis(isTable ? "BIC" : "Small-sample BIC", sound.Select(Cost)),
            Height
        );
        IGrouping<CovarianceShape?, SelectionCandidate>[] shapes = [.. all.GroupBy(one => isTable ? null : one.Covariance)];
        foreach ((int index, IGrouping<CovarianceShape?, SelectionCandidate> shape) in shapes.Index())
        {
            chart.Line(shape.Where(one => !one.IsDegenerate).Select(Point), Colour(index));
            Array.ForEach([.. shape], one =>
                chart.Dot(Point(one), Colour(index), one.IsChosen ? 7 : 3.5, one.IsDegenerate ? "hollow" : "solid")
            );
        }

        int degenerate = mixture.Candidates.Count(one => one.IsDegenerate);
        return chart.ToFigure(
            $"Choosing the number of {(isTable ? "components" : "clusters")}",
            shapes.Length > 1
                ? shapes.Select((shape, index) => new object[] { Swatch(index), $"{ModelJson.Name(shape.Key)}  " })
                : null,
            shapes.Length > 1 ? new XElement("br") : null,
            "Lower is better, and the large dot was chosen.",
            isTable ? " Components with no gap between them then form one cluster." : null,
            degenerate > 0
                ? $" A collapsed or tiny cluster marks down {Words.Count(degenerate, "model")}, drawn hollow or off the scale."
                : null
        );
    }

    private static double Cost(SelectionCandidate candidate) => candidate.SmallSampleBic;

    private static (double X, double Y) Point(SelectionCandidate candidate) => (candidate.NumberOfClusters, Cost(candidate));
}
