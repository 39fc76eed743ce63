using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A way to fit a mixture: which rows to read, and how to blend their statistics.</summary>
public abstract class EmAlgorithm
{
    private protected EmAlgorithm() { }

    /// <summary>Whether running out of passes deserves a warning even if no tolerance was set.</summary>
    internal virtual bool SeeksOptimum => true;

    /// <summary>Refuses settings that are out of range or that the algorithm would ignore.</summary>
    internal virtual void Validate(FitOptions options) { }

    internal MixtureState Fit(FitOptions options, RowSource data)
    {
        if (options.HasRoles || options.InitialMixture?.Model.Roles.Length > 0)
        {
            return FitWithRoles(options, data);
        }

        // An initial mixture has made the search's choices already.
        return options.Family is not IModelSearch search ? FitAsGiven(options, data)
            : options.InitialMixture is { } initial ? FitFrom(initial, options, data)
            : search.Search(options, data, this);
    }

    internal MixtureState FitAsGiven(FitOptions options, RowSource data)
    {
        var run = new TrainingRun(options, data);
        return run.Finish(Run(run), SeeksOptimum);
    }

    /// <summary>Runs the algorithm. The last pass that it records must be that of the model it returns.</summary>
    internal abstract Outcome Run(TrainingRun run);

    /// <summary>Refuses labels and fixed parameters, which the named setting or algorithm could not respect.</summary>
    private protected static void RefuseRoles(FitOptions options, string name)
    {
        if (options.HasRoles)
        {
            throw MixtureError.Option($"`{name}` cannot be used with labels or fixed parameters. Leave it unset.");
        }
    }

    private protected void RequireFamily<TFamily>(MixtureFamily family, string name, string nearest)
    {
        if (family is not TFamily)
        {
            throw MixtureError.Option(
                $"`{GetType().Name}` applies only to {name} mixtures, not to the {family.Id} family. The nearest alternative is "
                    + $"`{nearest}`. Every family also has the default algorithm, `BatchEm`, `MiniBatchEm`, `RowByRowEm`, "
                    + "`IncrementalEm`, `SinglePassEm`, `StochasticEm` and `SimulatedAnnealingEm`.");
        }
    }

    /// <summary>Goes on from a start, with the trainer's settings unless those were left to a search.</summary>
    private MixtureState FitFrom(MixtureState start, FitOptions options, RowSource data)
    {
        MixtureFamily family = options.Family is IModelSearch ? start.Model.Family : options.Family;
        options = options with { Family = family, NumberOfClusters = start.Model.Count, InitialMixture = start };
        return FitAsGiven(options, data) with { Choices = start.Choices };
    }

    private MixtureState FitWithRoles(FitOptions options, RowSource data)
    {
        MixtureState start = RoleStart.Create(options, data);
        MixtureState fitted = FitFrom(start, options, data) with { Classes = start.Classes, LabelWeight = start.LabelWeight };
        HeldOutAccuracy? check = options.ChecksAccuracy ? HeldOutAccuracy.Of(options, data.Sample.All) : null;
        MixtureWarning[] warnings =
        [
            .. fitted.Report.Warnings, .. LabelAgreement.Warnings(fitted.Model, data.Sample.All), .. check?.Warnings ?? [],
            .. LabelAgreement.Misspellings(start.Classes),
        ];
        return fitted with
        {
            Choices = check is null ? fitted.Choices : [.. fitted.Choices, check.Choice],
            Report = fitted.Report.With(warnings),
        };
    }
}
