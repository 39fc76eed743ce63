using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>How well a model would place the labelled rows if it were not told their classes.</summary>
internal static class LabelAgreement
{
    private const int MostRows = 2000;
    private const double LeastAgreement = 0.7;

    /// <summary>The mean probability that the model gives a labelled row's own class.</summary>
    public static double Of(MixtureModel model, RowRange rows)
    {
        (RowRange labelled, double[] posteriors) = (rows.WithLabel(label => label > 0).Spread(MostRows), new double[model.Count]);
        double total = 0;
        for (int i = 0; i < labelled.Count; i++)
        {
            RowScorer.GetPosteriors(model, labelled[i], posteriors);
            total += posteriors.Where((_, k) => model.RoleOf(k).Label == labelled.LabelAt(i)).Sum();
        }

        return total / labelled.Count;
    }

    /// <summary>A warning if the unlabelled rows may have drawn the clusters away from the classes.</summary>
    public static IEnumerable<MixtureWarning> Warnings(MixtureModel model, RowRange rows) =>
        model.HasClasses && rows.WithLabel(label => label == 0).Count > rows.Count / 2
        && Of(model, rows) is < LeastAgreement and var share
            ? [new(MixtureWarningKind.UncertainClusters,
                $"The model gives the labelled rows' own classes a probability of only {(int)(100 * share)}% on average, so the "
                    + "groups in the data may not be the classes. Raise `LabelWeight`, or allow a class more components.")]
            : [];

    /// <summary>A warning if two classes differ only in case or in the spaces around them.</summary>
    public static IEnumerable<MixtureWarning> Misspellings(string[] classes) =>
        classes.GroupBy(name => name.Trim(), StringComparer.OrdinalIgnoreCase).FirstOrDefault(one => one.Count() > 1) is { } alike
            ? [new(MixtureWarningKind.UncertainClusters,
                string.Join(" and ", alike.Select(ClassList.Quote)) + " are separate classes. To join them, spell them alike.")]
            : [];
}
