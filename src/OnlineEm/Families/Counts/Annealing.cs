using System.Numerics.Tensors;
using OnlineEm.Initialization;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Counts;

/// <summary>
/// A start for wide rows, such as documents. Their posteriors are all but certain, so plain EM stays in whatever partition it is
/// given. Deterministic annealing begins with the densities raised to a small power, and lets clusters form as the power grows.
/// </summary>
internal static class Annealing
{
    // The power is such that a row counts as this many of its cells at first.
    private const double FirstCells = 2;
    private const double LastCells = 40;
    private const double Growth = 1.15;

    public static int[] Divide(Components blank, RowRange rows, double cellsPerRow, Random random)
    {
        var workers = Workers.For(1, default);
        Components model = Starts.Create(blank.Clone(), StartKind.RandomPartition, rows, random, workers).Model;
        var step = new EStep(model);
        for (double cells = FirstCells; cells < LastCells; cells *= Growth)
        {
            step.InverseTemperature = Math.Min(1, cells / cellsPerRow);
            step.Run(rows, workers);
            model.Maximize(step.Totals);
        }

        int[] labels = new int[rows.Count];
        double[] scores = new double[model.Count];
        for (int i = 0; i < labels.Length; i++)
        {
            model.Score(rows[i], scores);
            labels[i] = TensorPrimitives.IndexOfMax<double>(scores);
        }

        return labels;
    }
}
