using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Starts that add clusters to a model, among the unlabelled rows that it fits worst.</summary>
internal static class FurtherClusters
{
    private const int MostRows = 20_000;

    // A new group may be a few outlying rows, or most of the table.
    private static readonly double[] Shares = [0.02, 0.1, 0.3, 1];

    /// <summary>One start for each share of the rows, with the model's components first.</summary>
    public static IEnumerable<Candidate> Propose(MixtureModel model, int further, TrainingRun run)
    {
        RowRange rows = run.Data.Sample.All.WithLabel(label => label == 0).Spread(MostRows);
        int least = (int)Math.Ceiling(further * Math.Max(2, 2 * model.MinimumObservations));
        if (rows.Count < further * Math.Max(1, model.MinimumObservations))
        {
            throw new MixtureError(MixtureErrorKind.TooFewRows,
                $"The {rows.Count} unlabelled rows are too few for {further} further clusters.",
                "Give more rows, or lower `NumberOfClusters`.").ToException();
        }

        var scorer = new ClusterScorer(model, []);
        int[] worstFirst = [.. Enumerable.Range(0, rows.Count).OrderBy(i => scorer.Summarize(rows[i]).LogDensity)];
        double free = 1 - model.Weights.Where((_, k) => model.RoleOf(k).Fixed.HasFlag(FixedParts.Weight)).Sum();
        foreach (double share in Shares)
        {
            RowRange worst = rows.At(worstFirst.Take(Math.Max(least, (int)(share * rows.Count))));
            MixtureModel added = model.Family.CreateModel(model.Scales, further);
            Starts.Create(added, StartKind.UntrimmedKMeans, worst, run.Random, run.Workers);
            var step = new EStep(Join(model, added, free * Math.Min(share, 0.5), free));
            step.Run(run.Data.Sample.All.Spread(MostRows), run.Workers);
            yield return new Candidate(step, step.Totals.Clone());
        }
    }

    // The added components take their weight from the free weights of the others.
    private static MixtureModel Join(MixtureModel model, MixtureModel added, double weight, double free)
    {
        MixtureModel joined = model.Select([.. Enumerable.Range(0, model.Count), .. new int[added.Count]]);
        joined.Roles = [.. Enumerable.Range(0, model.Count).Select(model.RoleOf), .. new Role[added.Count]];
        for (int k = 0; k < joined.Count; k++)
        {
            joined.Adopt(k, k < model.Count ? model : added, k < model.Count ? k : k - model.Count);
            joined.Weights[k] *= k >= model.Count ? weight
                : model.RoleOf(k).Fixed.HasFlag(FixedParts.Weight) ? 1
                : 1 - (weight / free);
        }

        joined.Refresh();
        return joined;
    }
}
