using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;
using static System.FormattableString;

namespace OnlineEm.Initialization;

/// <summary>How well a discriminant classifies labelled rows that it has not seen, by stratified cross-validation.</summary>
/// <param name="Rows">The rows that were held out, each once.</param>
/// <param name="Accuracy">The share of them that got their own class.</param>
/// <param name="Confidence">The mean probability of the classes that they got.</param>
internal sealed record HeldOutAccuracy(int Rows, double Accuracy, double Confidence)
{
    private const int Folds = 5;
    private const int MostCells = 100_000;
    private const int FewestRows = 500;
    private const double MostExcess = 0.15;

    public Choice Choice => new("accuracy",
        Invariant($"In {Folds}-fold cross-validation, {Accuracy:0.0%} of {Rows} labelled rows got their own class."));

    public IEnumerable<MixtureWarning> Warnings => Confidence - Accuracy > MostExcess
        ? [new(MixtureWarningKind.UncertainClusters,
            Invariant($"The probabilities are too sure: held-out rows got a class with {Confidence:0%} on average, and it was ")
                + Invariant($"right for {Accuracy:0%}. Label more rows, or raise `LabelWeight`."))]
        : [];

    /// <summary>It is measured on a part of a large sample, and is null if some class has too few rows to spare any.</summary>
    public static HeldOutAccuracy? Of(FitOptions options, RowRange sample)
    {
        int most = Math.Max(FewestRows, MostCells / sample.Width);
        RowRange labelled = sample.WithLabel(label => label > 0).Spread(most), others = sample.WithLabel(label => label == 0);
        int[] byClass = [.. Enumerable.Range(0, labelled.Count).OrderBy(labelled.LabelAt)];
        var results = new List<(bool IsRight, double Probability)>();
        for (int fold = 0; fold < Folds; fold++)
        {
            if (Fit(options, labelled.At(byClass.Where((_, i) => i % Folds != fold)), others.Spread(most)) is not { } model)
            {
                return null;
            }

            double[] posteriors = new double[model.Count];
            foreach (int row in byClass.Where((_, i) => i % Folds == fold))
            {
                RowScorer.GetPosteriors(model, labelled[row], posteriors);
                (int label, double probability) = posteriors.Index()
                    .AggregateBy(one => model.Roles[one.Index].Label, 0.0, (total, one) => total + one.Item)
                    .MaxBy(one => one.Value);
                results.Add((label == labelled.LabelAt(row), probability));
            }
        }

        return new(results.Count, results.Average(one => one.IsRight ? 1 : 0), results.Average(one => one.Probability));
    }

    private static MixtureModel? Fit(FitOptions options, params RowRange[] parts)
    {
        (var rows, double weight) = (new RowBlock(parts[0].Width, sparse: options.Family.Support.IsSparse), 0);
        foreach (RowRange part in parts)
        {
            for (int i = 0; i < part.Count; weight += part.WeightAt(i++))
            {
                rows.Add(part[i] with { Label = part.LabelAt(i) }, part.WeightAt(i));
            }
        }

        try
        {
            return ClassStart.Create(options, LocalRowSource.Of(rows, new(rows.Count, 0, rows.Count, weight))).Model;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
