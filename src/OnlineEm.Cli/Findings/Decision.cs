using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Findings;

/// <summary>Something that the tool or a search chose, and why, in the tool's words.</summary>
/// <param name="Topic">One of the topics of <see cref="Results.Choice"/>.</param>
/// <param name="Message">A sentence or two.</param>
/// <param name="Columns">The names of the columns concerned.</param>
internal sealed record Decision(string Topic, string Message, string[] Columns)
{
    public const string LeftOut = "left-out";
    public const string RunnerUp = "runner-up";

    /// <summary>The columns that the tool left out, and then the search's choices.</summary>
    public static Decision[] All(ModelFile model) => [.. model.LeftOut, .. OfSearch(model)];

    public static Decision[] OfSearch(ModelFile model) =>
        model.Mixture.State.Choices is { Length: > 0 } choices
            ? Array.ConvertAll(choices, choice =>
                new Decision(
                    choice.Topic,
                    Terms.Render(choice, model.Columns),
                    [.. choice.Columns.Select(j => model.Columns[j])]
                )
            )
            : [.. OfCandidates(model.Mixture)];

    private static IEnumerable<Decision> OfCandidates(Mixture mixture)
    {
        SelectionCandidate? chosen = mixture.Candidates.FirstOrDefault(one => one.IsChosen),
            next = mixture
                .Candidates.Where(one => !one.IsChosen && !one.IsDegenerate && double.IsFinite(one.SmallSampleBic))
                .MinBy(one => one.SmallSampleBic);
        if (chosen is null || next is null)
        {
            yield break;
        }

        // Kass and Raftery (1995) call a difference of 6 strong evidence. A library's user may have chosen by another criterion.
        double gap = next.SmallSampleBic - chosen.SmallSampleBic;
        string shape = next.Covariance == chosen.Covariance ? "" : $" with {ModelJson.Name(next.Covariance)} covariance";
        yield return new(
            RunnerUp,
            $"The runner-up has {Words.Count(next.NumberOfClusters, "cluster")}{shape}. Its small-sample BIC is "
                + $"{(gap < 0 ? "better" : "worse")} by {Math.Abs(gap):N1}, "
                + $"so the choice is {(gap < 6 ? "a close one" : "clear")}.",
            []
        );
    }
}
