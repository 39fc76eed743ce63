using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Deterministic annealing: a start that raises the densities to a small power, and then increases it.</summary>
/// <remarks>On wide rows, such as documents, posteriors are nearly 0 or 1, so plain EM stays in its initial partition.</remarks>
internal static class Annealing
{
    // The inverse temperature x the mean row length, at the first and last steps.
    private const double FirstWords = 3;
    private const double LastWords = 60;
    private const double Growth = 1.12;
    private const int LeastRowsPerColumn = 5;

    public static int[] Divide(RowRange rows, int clusters, Random random)
    {
        RowBlock bags = WithoutRareColumns(rows);
        ColumnScales scales = CountBlock.MeasureMeans(bags.All);
        var workers = Workers.For(1, default);
        double pseudoCount = MultinomialFamily.DefaultPseudoCount * Math.Min(1, TensorPrimitives.Average(bags.Weights));
        MixtureModel model = new MultinomialFamily { PseudoCount = pseudoCount }.CreateModel(scales, clusters);
        Starts.Create(model, StartKind.RandomPartition, bags.All, random, workers);
        var step = new EStep(model);
        for (double words = FirstWords; words < LastWords; words *= Growth)
        {
            step.InverseTemperature = Math.Min(1, words / scales.Centres.Sum());
            step.Run(bags.All, workers);
            model.Maximize(step.Totals);
        }

        int[] labels = new int[rows.Count];
        double[] scores = new double[clusters];
        for (int i = 0; i < labels.Length; i++)
        {
            model.Score(bags[i], scores);
            labels[i] = TensorPrimitives.IndexOfMax<double>(scores);
        }

        return labels;
    }

    /// <summary>Drops missing cells, and rare columns, which would overfit a row to its current cluster.</summary>
    private static RowBlock WithoutRareColumns(RowRange rows)
    {
        int[] uses = new int[rows.Block.Width];
        for (int i = 0; i < rows.Count; i++)
        {
            foreach (int column in rows[i].Indices)
            {
                uses[column]++;
            }
        }

        int width = 0;
        double least = Math.Min(LeastRowsPerColumn, Math.Max(1, Math.Min(rows.Count / 50, uses.Max() / 2)));
        int[] renumbered = Array.ConvertAll(uses, count => count >= least ? width++ : -1),
            columns = new int[width];
        double[] values = new double[width];
        var bags = new RowBlock(Math.Max(1, width), sparse: true);
        for (int i = 0; i < rows.Count; i++)
        {
            Row row = rows[i];
            int count = 0;
            for (int cell = 0; cell < row.Values.Length; cell++)
            {
                if (renumbered[row.Indices[cell]] is >= 0 and int column && row.Values[cell] > 0)
                {
                    (columns[count], values[count]) = (column, row.Values[cell]);
                    count++;
                }
            }

            bags.Add(new Row(bags.Width, values.AsSpan(0, count), columns.AsSpan(0, count)), rows.WeightAt(i));
        }

        return bags;
    }
}
