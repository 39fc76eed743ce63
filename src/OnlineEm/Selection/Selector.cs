using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// Carries out a <see cref="ModelSelection"/>. Each candidate is fitted to the sample. If there are more rows than that, the
/// candidates then take their closing passes together, so the rows are read about as often as for one model.
/// </summary>
internal sealed class Selector(FitOptions options, EmAlgorithm algorithm, ModelSelection selection, RowSource data)
{
    private readonly Workers _workers = options.NewWorkers();
    private readonly LocalRowSource _sample = LocalRowSource.Of(data.Sample, data.Counts);

    public static MixtureState Run(FitOptions options, EmAlgorithm algorithm, ModelSelection selection, RowSource data)
    {
        Diagnostics.RequireDistinctRows(data, selection.MinimumClusters, options.ColumnNames);
        WeightScale scale = WeightScale.Of(data, options);
        RescaledRows? rescaled = scale.ObservationMass == 1 ? null : new(data, scale.ObservationMass);
        MixtureState chosen = new Selector(options, algorithm, selection, rescaled ?? data).Choose(scale.Warning);
        return rescaled?.Restore(chosen) ?? chosen;
    }

    private MixtureState Choose(MixtureWarning? aboutWeights)
    {
        var fallback = new Fallback(options, algorithm, selection, _sample);
        var feasibility = new Feasibility(options, selection, _sample);
        MixtureFamily? substitute = feasibility.Substitute();
        var first = new SampleSearch(options with { Family = substitute ?? options.Family }, algorithm, selection, _sample);
        SampleSearch search = fallback.Overrule(first) ?? first;
        Contender[] all = data.IsInMemory ? [.. search.Contenders] : FinishOnAllRows(search);
        var table = new SelectionCandidate[all.Length];
        _workers.ForEach(all.Length, (i, workers) => table[i] = search.Criteria.Describe(all[i], data.Counts.Weight, workers));
        int best = Enumerable.Range(0, table.Length)
            .MinBy(i => (table[i].IsStoppedEarly, table[i].IsDegenerate, table[i].Cost(selection.Criterion)));
        table[best].IsChosen = true;
        MixtureState fit = all[best].Fit!;
        List<MixtureWarning> warnings = [.. fit.Report.Warnings];
        warnings.AddRange(search == first ? [] : [fallback.Explain(first.Best.Model, fit.Model, data.Counts.Used)]);
        warnings.AddRange(feasibility.Explain(all[best].Job, substitute is not null));
        warnings.AddRange(aboutWeights is null ? [] : [aboutWeights]);
        if (search.IsAtLimit && all[best].Job.NumberOfClusters == search.MostClusters)
        {
            warnings.Add(new(MixtureWarningKind.UncertainClusters,
                $"The search went up to {search.MostClusters} clusters and chose that, so more may fit better. Skewed or "
                    + "heavy-tailed groups take several clusters each. Try another family, or set the range yourself."));
        }

        return fit with { Candidates = table, Report = fit.Report.With(warnings) };
    }

    private Contender[] FinishOnAllRows(SampleSearch search)
    {
        Contender[] all = [.. search.Contenders];
        bool[] goesOn = Array.ConvertAll(all, one => one.Fit is not null);
        if (goesOn.Contains(false))
        {
            // More rows support more parameters, so a model that was hopeless on the sample gets a second look on all of them.
            EStep[] steps = Array.ConvertAll(all, one => new EStep(one.Model));
            data.Expect(_workers, steps);
            all = [.. all.Select((one, i) => new Contender(one.Job, one.Model, steps[i].Totals))];
            double[] costs = Array.ConvertAll(all, one =>
                search.Criteria.Describe(one, data.Counts.Weight, _workers).Cost(selection.Criterion));
            double bar = costs[search.Contenders.IndexOf(search.Best)];

            // Estimates from the sample lose about (rows / sampled rows) x parameters of deviance, which the passes regain.
            double regained = 2 * data.Counts.Weight / _sample.Counts.Weight;
            goesOn = [.. all.Select((one, i) => goesOn[i] || costs[i] - (regained * one.Model.FreeParameters) < bar)];
        }

        int[] live = [.. Enumerable.Range(0, all.Length).Where(i => goesOn[i])];
        Contender[] finished = SampleSearch.Finish([.. live.Select(i => search.Contenders[i])], data, _workers);
        Array.ForEach([.. live.Index()], one => all[one.Item] = finished[one.Index]);
        return all;
    }
}
