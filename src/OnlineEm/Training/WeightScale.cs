using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Rows;
using static System.FormattableString;

namespace OnlineEm.Training;

/// <summary>How many observations the weighted rows amount to.</summary>
/// <param name="ObservationMass">The weight of one observation: 1 for counts, and Σ w² / Σ w for sampling weights (Kish).</param>
/// <param name="Warning">What to say, if the kind was guessed and the other would give a quite different number.</param>
internal sealed record WeightScale(double ObservationMass, MixtureWarning? Warning)
{
    /// <summary>Whether weights above 1 were given or taken as counts.</summary>
    public bool AreCounts { get; private init; }

    /// <summary>The scale of the rows' own weights, before any label's weight multiplies them.</summary>
    public static WeightScale Of(RowSource data, FitOptions options)
    {
        (WeightKind kind, double labelWeight) = (options.WeightKind, options.Labels?.Classes.LabelWeight ?? 1);

        // Rounding to a single undoes the error of the product, so that a whole weight is whole again.
        ReadOnlySpan<double> weights = labelWeight == 1
            ? data.Sample.Weights
            : data.Sample.Weights.ToArray()
                .Select((weight, i) => data.Sample.LabelAt(i) > 0 ? (float)(weight / labelWeight) : weight)
                .ToArray();
        double kish = TensorPrimitives.SumOfSquares(weights) / TensorPrimitives.Sum(weights), total = data.Counts.Weight;
        bool areCounts = kind == WeightKind.Counts
            || (kind == WeightKind.Automatic && TensorPrimitives.IsIntegerAll(weights)
                && (TensorPrimitives.Min(weights) == 1 || IsFrequencyTable(data.Sample)));
        var scale =
            new WeightScale(areCounts ? 1 : kish, null) { AreCounts = kind == WeightKind.Counts || (areCounts && kish > 1) };
        if (kind != WeightKind.Automatic || kish is > 0.5 and < 2)
        {
            return scale;
        }

        var warning = new MixtureWarning(MixtureWarningKind.GuessedWeights, areCounts
            ? Invariant($"The weights sum to {total:G6}, and were taken as counts of that many observations. If each row was ")
                + "observed once, `set WeightKind to Sampling`: that can choose fewer clusters."
            : Invariant($"The weights sum to {total:G6}, and were taken as sampling weights, worth {total / kish:0} observations. ")
                + "If they are counts, or shares of a known number, scale them to that number and `set WeightKind to Counts`: "
                + "that can choose more clusters.");
        return scale with { Warning = warning };
    }

    // In a frequency table no row repeats, and the rows cover much of the grid of their columns' values.
    private static bool IsFrequencyTable(RowBlock rows)
    {
        double grid = 1;
        double[] cells = new double[rows.Width];
        for (int j = 0; j < rows.Width && grid <= 10.0 * rows.Count; j++)
        {
            var values = new HashSet<double>();
            for (int i = 0; i < rows.Count; i++)
            {
                rows[i].CopyTo(cells);
                values.Add(cells[j]);
            }

            grid *= values.Count;
        }

        return grid <= 10.0 * rows.Count && rows.CountDistinct(rows.Count) == rows.Count && (rows.Width > 1 || IsRegular(rows));
    }

    // One column of distinct values always covers its own grid, so there the steps must be even, as a histogram's are.
    private static bool IsRegular(RowBlock rows)
    {
        double[] values = [.. Enumerable.Range(0, rows.Count).Select(i => TensorPrimitives.Sum(rows[i].Values)).Order()];
        double[] gaps = [.. values.Skip(1).Zip(values, (upper, lower) => upper - lower).Order()];
        return gaps.Length == 0 || gaps[gaps.Length / 2] < 1.01 * gaps[0];
    }
}
