namespace OnlineEm.Cli.Models;

/// <summary>A warning about a model, in the tool's words.</summary>
/// <param name="Kind">A <see cref="MixtureWarningKind"/>, or a kind of the tool's own.</param>
/// <param name="Message">The cause and the remedy.</param>
/// <param name="Columns">The names of the columns concerned.</param>
/// <param name="Cluster">The index of the cluster concerned, from 0.</param>
internal sealed record ModelWarning(string Kind, string Message, string[] Columns, int? Cluster = null)
{
    public static IEnumerable<ModelWarning> Of(ModelFile model) =>
        model.Mixture.Report.Warnings.Select(warning => Reword(warning, model))
            .Concat(model.Mixture is TableMixture ? [] : OfSelection(model.Mixture));

    private static ModelWarning Reword(MixtureWarning warning, ModelFile model)
    {
        bool isConstant = warning.Kind == MixtureWarningKind.ConstantColumns;

        // Format 1 did not save a warning's columns, but the model knows which are constant.
        var scales = model.Mixture.Model.Scales;
        string[] columns =
            isConstant && warning.Columns.Count == 0
                ? [.. model.Columns.Where((_, j) => scales.IsConstant(j) && !scales.IsEmpty(j))]
                : [.. warning.Columns.Select(j => model.Columns[j])];
        string message = isConstant
            ? $"These columns are constant and say nothing about the clusters: {Words.List(columns)}."
            : Terms.Render(Terms.TemplateOf(warning.Kind, warning.Template), model.Columns, warning.Columns);
        return new(warning.Kind.ToString(), message, columns, warning.Cluster);
    }

    private static IEnumerable<ModelWarning> OfSelection(Mixture mixture)
    {
        int chosen = mixture.NumberOfClusters;
        SelectionCandidate[] larger = [.. mixture.Candidates.Where(candidate => candidate.NumberOfClusters > chosen)];
        if (chosen == 1 && larger.Length > 0 && Array.TrueForAll(larger, candidate => candidate.IsDegenerate))
        {
            yield return new(
                "DegenerateCandidates",
                "Every model of more clusters had one that was collapsed or tiny. That comes of few rows, or of columns with "
                    + "few values. Try fewer columns, --covariance tied, or a family for counts or flags such as "
                    + $"--family {FamilyChoices.ForCounts.Id}.",
                []
            );
        }

        bool isSaid = mixture.Report.Warnings.Any(warning => warning.Kind == MixtureWarningKind.UncertainClusters);
        if (!isSaid && mixture.Candidates.Count > 1 && larger.Length == 0)
        {
            yield return new(
                "EndOfRange",
                $"The search ended at {chosen} clusters and chose that, so more may fit better. "
                    + $"Try --clusters {chosen}-{2 * chosen}.",
                []
            );
        }
    }
}
