using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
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

        if (options.Family is not IModelSearch search)
        {
            return FitAsGiven(options, data);
        }

        // An initial mixture has made the search's choices already.
        return options.InitialMixture is { Model: var model } initial
            ? FitAsGiven(options with { Family = model.Family, NumberOfClusters = model.Count }, data)
                with
            { Choices = initial.Choices }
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

    private MixtureState FitWithRoles(FitOptions options, RowSource data)
    {
        MixtureState start = RoleStart.Create(options, data);
        MixtureModel model = start.Model;
        MixtureState fitted =
            FitAsGiven(options with { Family = model.Family, NumberOfClusters = model.Count, InitialMixture = start }, data);
        fitted = fitted with { Classes = start.Classes, LabelWeight = start.LabelWeight, Choices = start.Choices };
        MixtureWarning[] warnings = [.. fitted.Report.Warnings, .. LabelAgreement.Warnings(fitted.Model, data.Sample.All)];
        return fitted with { Report = fitted.Report.With(warnings) };
    }
}
