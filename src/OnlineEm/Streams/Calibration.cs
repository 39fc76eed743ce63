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
    /// Adds the scores of rows that the model has learned. A model flatters its own rows, most of all the outlying ones, so a
    /// threshold from their plain scores would flag too many new rows. Each fold is scored with its statistics taken out again.
    /// </summary>
    /// <param name="sketch">Where the scores go.</param>
    /// <param name="state">The model, with a history that holds the rows.</param>
    /// <param name="sample">A uniform sample of the rows.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="rowsPerSampled">How many rows each sampled one stands for.</param>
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
            without.Assign(fitted).Maximize(others, workers, leastMass: 2 * without.MinimumObservations * state.History.MassPerObservation);
            AddUnseen(sketch, without, fold, workers.Tile, scale);
        }
    }

    /// <summary>
    /// Adds the scores of rows that the model has not learned, each with its weight times <paramref name="scale"/>.
    /// </summary>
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
