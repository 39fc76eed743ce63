using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>Collects the anomaly scores from which a threshold is set.</summary>
internal static class Calibration
{
    private const int Folds = 20;
    private const double MostAbove = 2000;

    /// <summary>
    /// Adds cross-validated scores of a uniform sample of the rows learned, each standing for <c>rowsPerSampled</c> rows.
    /// In-sample scores are optimistic, most of all for outliers, so a threshold from them would flag too many new rows. Each
    /// fold is therefore scored after an M-step without its sufficient statistics.
    /// </summary>
    public static void AddLearned(ScoreSketch sketch, MixtureState state, RowBlock sample, Workers workers, double rowsPerSampled)
    {
        RowRange rows = new RowShuffle(sample, Draw.Generator(0)).Deal((int)Math.Min(sample.Count, MostAbove / sketch.Share));
        var own = new EStep(state.Model);
        MixtureModel without = state.Model.Clone();
        double[] fitted = state.Model.ToArray();
        Statistics others = state.History.Clone();
        double scale = rowsPerSampled * sample.Count / rows.Count / MeanWeight(rows);
        for (int first = 0, size = (rows.Count + Folds - 1) / Folds; first < rows.Count; first += size)
        {
            RowRange fold = rows.Take(first, size);
            own.Run(fold, workers);
            others.CopyFrom(state.History);
            others.Remove(own.Totals);
            double leastMass = 2 * without.MinimumObservations * state.History.MassPerObservation;
            without.Assign(fitted).Maximize(others, workers, leastMass);
            AddUnseen(sketch, without, fold, workers.Tile, scale);
        }
    }

    /// <summary>Adds the scores of rows not yet learned, each with its weight times <paramref name="scale"/>.</summary>
    public static void AddUnseen(ScoreSketch sketch, MixtureModel model, RowRange rows, Tile tile, double scale)
    {
        for (int first = 0; first < rows.Count; first += tile.Count)
        {
            model.ComputePosteriors(tile, rows.Take(first, Tile.Capacity(model.Width)));
            for (int i = 0; i < tile.Count; i++)
            {
                sketch.Add(-tile.LogDensities[i], scale * tile.Weights[i]);
            }
        }
    }

    public static double MeanWeight(RowRange rows) => rows.TotalWeight() / rows.Count;
}
