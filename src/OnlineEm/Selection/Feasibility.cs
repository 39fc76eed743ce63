using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Training;
using static System.FormattableString;

namespace OnlineEm.Selection;

/// <summary>
/// Tells, before they are fitted, which candidates with large covariance matrices must be degenerate for want of rows. Each would
/// take seconds, and could not win. Small ones are always fitted, since a <see cref="Fallback"/> learns from them.
/// </summary>
internal sealed class Feasibility(FitOptions options, ModelSelection selection, LocalRowSource sample)
{
    private readonly Dictionary<MixtureFamily, double> _needed = [];

    // Those of all the rows, on which the candidates are judged in the end.
    private readonly double _observations = Math.Max(1, sample.Counts.Weight / sample.Counts.Used) * sample.Counts.Read;

    /// <summary>Diagonal covariances, if no candidate can have full ones and the user listed no shapes.</summary>
    public MixtureFamily? Substitute() =>
        selection.Covariances.Count == 0 && options.Family.Shape == CovarianceShape.Full
        && MostClusters(options.Family) < selection.MinimumClusters
        && options.Family.WithShape(CovarianceShape.Diagonal) is { } diagonal
            ? diagonal.With(Setting.Regularized, 1) ?? diagonal
            : null;

    /// <summary>Whether a candidate is to be fitted. The fewest clusters always are.</summary>
    public bool Admits(FitOptions job) => job.NumberOfClusters <= Math.Max(selection.MinimumClusters, MostClusters(job.Family));

    /// <summary>Says why the winner is of another shape than was asked for, or had no rival with more clusters.</summary>
    public IEnumerable<MixtureWarning> Explain(FitOptions winner, bool isSubstitute)
    {
        MixtureFamily asked = isSubstitute ? options.Family : winner.Family;
        string Cause() =>
            Invariant($"A covariance matrix of {sample.Sample.Width} columns needs {Needed(asked):N0} rows in each ")
            + Invariant($"cluster, and there are {_observations:N0} in all. ");
        if (isSubstitute)
        {
            yield return new(MixtureWarningKind.RegularizedSelection, Cause()
                + "So the models were fitted with `CovarianceShape.Diagonal`, which can split a group whose columns are "
                + "correlated. The factor and table families allow for that.");
        }
        else if (winner.NumberOfClusters < selection.MaximumClusters
            && !Admits(winner with { NumberOfClusters = winner.NumberOfClusters + 1 }))
        {
            yield return new(MixtureWarningKind.UncertainClusters, Cause()
                + $"So no more clusters than {winner.NumberOfClusters} were tried. "
                + "Try `CovarianceShape.Diagonal`, the factor or table family, or fewer columns.");
        }
    }

    private double MostClusters(MixtureFamily family) =>
        family.Shape is null || RegularizedStart.IsAffordable(family, sample.Sample.Width)
            ? double.PositiveInfinity
            : Math.Floor(_observations / (Needed(family) - 0.5));

    private double Needed(MixtureFamily family)
    {
        if (!_needed.TryGetValue(family, out double needed))
        {
            // Even a matrix that the clusters share is singular unless the rows outnumber the columns.
            MixtureModel one = new TrainingRun(options with { Family = family, NumberOfClusters = 1 }, sample).NewModel();
            double columns = one.Width - one.Scales.ConstantColumns;
            bool isSingular = !family.HasShrinkage && one.FreeParameters > columns * columns / 2 && _observations <= columns;
            _needed[family] = needed = Math.Max(Criteria.LeastObservations(one), isSingular ? columns + 1 : 0);
        }

        return needed;
    }
}
