using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>Each row's component, or -1 to leave it out. One M-step turns it into a start for any family.</summary>
internal sealed class Partition(int[] labels) : IAssignment
{
    public int[] Labels => labels;

    public bool IsStart => true;

    /// <summary>Gives each row its most probable component.</summary>
    public static Partition Of(MixtureModel model, RowRange rows, Workers workers)
    {
        (Tile tile, int[] labels) = (workers.Tile, new int[rows.Count]);
        for (int first = 0; first < rows.Count; first += tile.Count)
        {
            model.ComputePosteriors(tile, rows.Take(first, model.TileRows(model.Count, usesSingles: false)));
            ReadOnlySpan<double> best = tile.Rank()[0][..tile.Count];
            for (int i = 0; i < best.Length; i++)
            {
                labels[first + i] = (int)best[i];
            }
        }

        return new Partition(labels);
    }

    public void Assign(Tile tile, long position)
    {
        Columns<double> posteriors = tile.Scores;
        posteriors.Values.Clear();
        ReadOnlySpan<int> own = labels.AsSpan((int)position, tile.Count);
        for (int i = 0; i < own.Length; i++)
        {
            if (own[i] >= 0)
            {
                posteriors[own[i]][i] = 1;
            }
        }
    }

    /// <summary>Fits each of the model's components to its part of the rows.</summary>
    public Candidate Fit(MixtureModel model, RowRange rows, Workers workers)
    {
        foreach ((IInitializer block, PlacedBlock place) in model.Each<IInitializer>())
        {
            block.Initialize(this, place.ColumnsOf(model.Encode(rows)), workers);
        }

        model.Refresh(workers);
        var step = new EStep(model) { Assignment = this };
        step.Run(rows, workers);
        Statistics parts = step.Totals.Clone();
        model.Maximize(parts, workers);

        // A small or collapsed part is shrunk toward the pooled statistics. So is every part of a discrete family, which could
        // otherwise start with a probability of zero.
        int[] weak = [.. Enumerable.Range(0, model.Count).Where(k =>
            model.Support.IsDiscrete || model.IsCollapsed[k] || parts.Observations(k) < 2 * model.MinimumObservations)];
        if (weak.Length > 0)
        {
            Statistics whole = parts.Pooled();
            double observation = parts.MassPerObservation;
            foreach (int k in weak)
            {
                parts.Add(k, Math.Max(observation, 0.05 * parts.Masses[k]), whole[0]);
            }

            model.Maximize(parts, workers);
        }

        step.Assignment = null;
        return new Candidate(step, parts);
    }
}
