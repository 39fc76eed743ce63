using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Streams;

/// <summary>Sets aside the rows of an update whose classes the model lacks, and at its end gives those components.</summary>
internal sealed class NewClasses(MixtureState start)
{
    private readonly RowSample _rows = new(FitOptions.DefaultMemoryBudget, start.Model.Support.IsSparse, Draw.Generator(0));
    private readonly Dictionary<int, (double Weight, long Rows)> _totals = [];

    /// <returns>Whether the row is of a new class.</returns>
    public bool Take(Row row, double weight)
    {
        if (row.Label <= start.Classes.Length)
        {
            return false;
        }

        (double before, long rows) = _totals.GetValueOrDefault(row.Label);
        _totals[row.Label] = (before + weight, rows + 1);
        _rows.Offer(row, weight);
        return true;
    }

    /// <summary>The state with a cluster for each new class, of at most as many components as an earlier class has.</summary>
    public MixtureState AddTo(MixtureState state, string[] classes, Workers workers)
    {
        int most = state.Groups.CountBy(cluster => cluster).Select(one => one.Value).DefaultIfEmpty(1).Max();
        RowRange all = _rows.Finish().All;
        for (int label = state.Classes.Length + 1; label <= classes.Length; label++)
        {
            (MixtureModel old, RowRange rows) = (state.Model, all.WithLabel(own => own == label));
            ClassFit.RequireRows(classes[label - 1], rows.Count, old.MinimumObservations);
            Statistics own = ClassFit.Choose(old, rows, (1, most), Draw.Generator(label), workers).Statistics;
            own.Scale(_totals[label].Weight / own.TotalMass);
            own.Rows = _totals[label].Rows;

            int added = own.Masses.Length;
            MixtureModel model = old.Select([.. Enumerable.Range(0, old.Count), .. new int[added]]);
            Statistics history = state.History.Append(own);
            model.Roles = [.. old.Roles, .. Enumerable.Repeat(new Role(label), added)];
            model.Maximize(history, workers);
            var clusters = new ClusterScorer(old, state.Groups);
            int[] groups =
                [.. Enumerable.Range(0, old.Count).Select(clusters.ClusterOf), .. Enumerable.Repeat(clusters.Count, added)];
            state = state with
            {
                Model = model,
                History = history,
                Groups = model.Count == clusters.Count + 1 ? [] : groups,
                Classes = classes[..label],
                Replicates = Replicates.None,
            };
        }

        return state;
    }
}
