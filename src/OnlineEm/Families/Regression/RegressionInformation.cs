using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Families.Elliptical;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Regression;

/// <summary>
/// The observed information of a mixture of regressions, by the formula of Louis (1982), and the standard errors that follow. It
/// covers every parameter at once. One component's block alone would ignore the doubt about which rows are its own.
/// </summary>
/// <remarks>
/// Each component has a block: its slopes, its level, the log of its noise deviation, and the log of its weight.
/// </remarks>
internal static class RegressionInformation
{
    private const int MostParameters = 1500;

    // The multiply-adds to spend, and the rows per parameter to use whatever that costs.
    private const double Budget = 1e8;
    private const int LeastRowsPerParameter = 20;

    public static int SizeOf(RegressionBlock lines) => (long)lines.Count * (lines.Width + 2) <= MostParameters ? lines.Count * (lines.Width + 2) : 0;

    /// <inheritdoc cref="IInformative.MeasureInformation"/>
    public static double[] Measure(MixtureModel mixture, RowRange rows, double totalWeight, double share)
    {
        RegressionBlock model = mixture.Only<RegressionBlock>()!;
        int block = model.Width + 2,
            size = SizeOf(model);
        if (size == 0 || rows.Count == 0)
        {
            return [];
        }

        rows = rows.Spread(Math.Max(1, (int)(share * Math.Max(Budget / (size * (size + 100.0)), LeastRowsPerParameter * size))));
        double[] information = new double[size * size],
            score = new double[size],
            posteriors = new double[model.Count];
        double[] features = new double[model.Width],
            slope = new double[block];
        double weightUsed = 0;
        for (int i = 0; i < rows.Count; i++)
        {
            ReadOnlySpan<double> row = rows[i].Values;
            double weight = rows.WeightAt(i);
            weightUsed += weight;
            RowScorer.Score(mixture, rows[i], posteriors, posteriors);
            TensorPrimitives.Subtract(row, model.Scales.Centres, features);
            double response = features[^1];
            features[^1] = 1;
            for (int k = 0; k < model.Count; k++)
            {
                if (posteriors[k] < Tile.NegligiblePosterior)
                {
                    score.AsSpan(k * block, block).Clear();
                    continue;
                }

                double precision = 1 / model.Variance(k),
                    residual = response - model.PredictCentred(k, row);
                TensorPrimitives.Multiply(features, residual * precision, slope);
                (slope[^2], slope[^1]) = ((residual * residual * precision) - 1, 1);
                TensorPrimitives.Multiply(slope, posteriors[k], score.AsSpan(k * block, block));

                // Observed information = complete-data information - missing information (Louis, 1982). The first is taken at
                // its expected value, which it has at a maximum, so that it also holds for one batch of a drifting stream.
                Span<double> own = information.AsSpan(k * block * (size + 1));
                double mass = weight * posteriors[k];
                AddOuter(own, size, features, mass * precision);
                AddOuter(own, size, slope, -mass);
                own[model.Width * (size + 1)] += 2 * mass;
            }

            AddOuter(information, size, score, weight);
        }

        // The weights are a softmax of their logs, whose normaliser adds a term that is the same for every row.
        for (int a = 0; a < model.Count; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                information[((((a + 1) * block) - 1) * size) + ((b + 1) * block) - 1] +=
                    weightUsed * mixture.Weights[a] * ((a == b ? 1 : 0) - mixture.Weights[b]);
            }
        }

        TensorPrimitives.Multiply(information, totalWeight / weightUsed, information);
        return TensorPrimitives.IsFiniteAll<double>(information) ? information : [];
    }

    /// <summary>
    /// [components][features + 1]: the standard error of each slope, and last of the intercept. NaN where there is none.
    /// </summary>
    public static double[][] StandardErrors(RegressionBlock model, Information observed)
    {
        double[] information = observed.Matrix;
        int block = model.Width + 2,
            size = model.Count * block;
        double[][] errors = [.. Enumerable.Range(0, model.Count).Select(_ => Enumerable.Repeat(double.NaN, model.Width).ToArray())];
        if (information.Length == 0)
        {
            return errors;
        }

        // A parameter that the earlier ones determine is held fixed: the last weight, and the slope of a collinear feature. Each
        // level is moved before its slopes, so that it is the feature that the M-step dropped which is found redundant here too.
        int Source(int a) =>
            a % block == 0 ? a + model.Features
            : a % block <= model.Features ? a - 1
            : a;
        double Entry(int a, int b) => information[(Math.Max(Source(a), Source(b)) * size) + Math.Min(Source(a), Source(b))];
        double[] floors = [.. Enumerable.Range(0, size).Select(a => Math.Max(1e-10 * Entry(a, a), ColumnScales.LeastVariance))];
        var factor = new FullFactor(size);
        factor.Factorize([.. Enumerable.Range(0, size * size).Select(at => Entry(at / size, at % size))], floors);
        int[] free = [.. Enumerable.Range(0, size - 1).Where(a => factor[a, a] * factor[a, a] * floors[a] < 0.999)];
        double Error(int first, double[] combination) =>
            free.Contains(first)
                ? Math.Sqrt(
                    observed.Forgetting * free.Sum(a =>
                        Math.Pow(combination.Take(a - first + 1).Select((share, j) => share * factor[a, first + j]).Sum(), 2)
                    )
                )
                : double.NaN;

        double[] intercept = [1, .. model.Scales.Centres[..^1].Select(centre => -centre)];
        for (int k = 0; k < model.Count; k++)
        {
            errors[k] =
            [
                .. Enumerable.Range((k * block) + 1, model.Features).Select(slope => Error(slope, [1])),
                Error(k * block, intercept),
            ];
        }

        return errors;
    }

    /// <summary>Adds factor x vector x vector' to the lower triangle at the head of a matrix.</summary>
    private static void AddOuter(Span<double> matrix, int stride, ReadOnlySpan<double> vector, double factor)
    {
        for (int a = 0; a < vector.Length; a++)
        {
            Span<double> row = matrix.Slice(a * stride, a + 1);
            double scaled = factor * vector[a];
            for (int b = 0; b < row.Length && scaled != 0; b++)
            {
                row[b] += scaled * vector[b];
            }
        }
    }
}
