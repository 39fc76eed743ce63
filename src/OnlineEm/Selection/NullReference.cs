using MathNet.Numerics.Statistics;
using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// A parametric bootstrap test against one cluster. With few rows per parameter, some partition of any data fits well by chance,
/// and by more than BIC allows for.
/// </summary>
internal static class NullReference
{
    private const int Replicates = 8;
    private const double LeastStandardDeviations = 5;

    // With this many rows per parameter the criteria can be trusted.
    private const double AmpleRowsPerParameter = 10;

    /// <summary>Whether the model's gain over one cluster is far beyond its gains on rows drawn from that one cluster.</summary>
    public static bool Rejects(Contender one, Contender model, RowSource sample)
    {
        if (sample.Counts.Weight > AmpleRowsPerParameter * model.Model.FreeParameters)
        {
            return true;
        }

        Random random = Draw.Generator(model.Job.Seed);
        int count = (int)Math.Max(sample.Counts.Weight, model.Model.Count);
        double[] gains = new double[Replicates];
        for (int i = 0; i < gains.Length; i++)
        {
            var rows = LocalRowSource.Of(Simulate(one.Model, count, random), sample.Counts);
            double Fit(int clusters) => DefaultEm.Instance.Run(
                new TrainingRun(model.Job with { NumberOfClusters = clusters, Progress = null }, rows)).Totals.LogLikelihood;
            gains[i] = Fit(model.Model.Count) - Fit(1);
        }

        return model.LogLikelihood - one.LogLikelihood > gains.Mean() + (LeastStandardDeviations * gains.StandardDeviation());
    }

    private static RowBlock Simulate(MixtureModel model, int count, Random random)
    {
        (var rows, double[] cells) = (new RowBlock(model.Width), new double[model.Width]);
        for (int i = 0; i < count; i++)
        {
            model.Sample(0, random, cells);
            for (int j = 0; j < cells.Length; j++)
            {
                cells[j] = model.Scales.IsConstant(j) ? model.Scales.Centres[j] : cells[j];
            }

            rows.Add(new Row(cells), 1);
        }

        return rows;
    }
}
