using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;
using static System.FormattableString;

namespace OnlineEm.Selection;

/// <summary>
/// What a search does when a degenerate candidate would have won. That likelihood cannot be compared with others, yet the tight
/// or tiny cluster may be real. So the search is repeated under families whose likelihood is bounded, each only if the last was
/// not enough: with regularised covariances, then with a noise component for outliers, then with one covariance for all clusters.
/// </summary>
internal sealed class Fallback(FitOptions options, EmAlgorithm algorithm, ModelSelection selection, LocalRowSource sample)
{
    private const int RefitPasses = 3;

    /// <summary>The search that overrules the first one, or null if that stands.</summary>
    public SampleSearch? Overrule(SampleSearch first)
    {
        if (!first.IsBlocked || options.Family.With(Setting.Regularized, 1) is not { } family
            || !Array.TrueForAll(selection.Variants(family), one => RegularizedStart.IsAffordable(one, sample.Sample.Width)))
        {
            return null;
        }

        SampleSearch last = family.HasSettingsOf(options.Family) ? first : Search(family);
        if (last.IsBlocked && !family.HasNoise && family.With(Setting.Noise, 1) is { } noisy)
        {
            SampleSearch withNoise = Search(noisy);
            (last, family) = Beats(withNoise, last) ? (withNoise, noisy) : (last, family);
        }

        SampleSearch? winner = last != first && IsBetter(last, first.Best) ? last : null;

        // Rows may be too few to give one more cluster a full covariance of its own. A shape that the user listed is kept.
        MixtureModel model = (winner ?? first).Best.Model;
        bool isCramped = winner is null ? model.Count == 1 : sample.Counts.Weight < (model.Count + 1) * model.OwnParameters;
        if (isCramped && selection.Covariances.Count == 0 && family.Shape == CovarianceShape.Full)
        {
            SampleSearch tied = Search(family.WithShape(CovarianceShape.Tied)!);
            winner = tied.Best.Model.Count > model.Count && Beats(tied, last) && IsBetter(tied, first.Best) ? tied : winner;
        }

        return winner;
    }

    /// <summary>Says what was done. <c>rows</c> is the number of all the rows.</summary>
    public MixtureWarning Explain(MixtureModel overruled, MixtureModel chosen, long rows)
    {
        double outliers = Math.Round(chosen.NoiseWeight * rows);
        bool isTied = selection.Covariances.Count == 0 && chosen.Family.Shape != options.Family.Shape;
        return new(MixtureWarningKind.RegularizedSelection,
            "The likeliest models had a cluster of tied values or of very few rows, and without them the choice was "
                + $"{overruled.Count} {(overruled.Count == 1 ? "cluster" : "clusters")}. "
                + "So the models were fitted and compared with "
                + (isTied ? "one regularised covariance for all clusters" : "regularised covariances")
                + (chosen.HasNoise ? Invariant($", and a noise component that takes about {outliers:N0} of the rows.") : "."));
    }

    private static bool Beats(SampleSearch one, SampleSearch other) =>
        one.BestRow.SmallSampleBic < other.BestRow.SmallSampleBic - Criteria.Decisive;

    private SampleSearch Search(MixtureFamily family) => new(options with { Family = family }, algorithm, selection, sample);

    // The first choice is overruled only if it is degenerate, or its clusters are decisively worse under the new family.
    private bool IsBetter(SampleSearch search, Contender incumbent)
    {
        Contender best = search.Best;
        bool isBetter = best.Model.Count == 1 || Criteria.IsDegenerate(incumbent)
            ? best.Model.Count != incumbent.Model.Count
            : Lead(search, incumbent) > Criteria.Decisive;
        return isBetter && (incumbent.Model.Count > 1
            || search.Contenders.Find(one => one.Job == best.Job with { NumberOfClusters = 1 }) is not { } whole
            || NullReference.Rejects(whole, best, sample));
    }

    private double Lead(SampleSearch search, Contender incumbent)
    {
        Contender best = search.Best;
        (RowRange rows, Workers workers) = (sample.Sample.All, options.NewWorkers());
        MixtureFamily family = selection.Covariances.Count == 0
            ? best.Job.Family
            : best.Job.Family.WithShape(incumbent.Model.Family.Shape!.Value)!;
        MixtureModel blank = family.CreateModel(best.Model.Scales, incumbent.Model.Count);
        Candidate refit = Partition.Of(incumbent.Model, rows, workers).Fit(blank, rows, workers);
        refit.RunBatchEm(rows, RefitPasses, workers);
        var rival = new Contender(best.Job with { Family = family }, refit.Model, refit.Statistics);
        return search.Criteria.OnSample(rival, workers).SmallSampleBic - search.BestRow.SmallSampleBic;
    }
}
