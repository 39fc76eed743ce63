using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Families.Elliptical;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Regression;

/// <summary>
/// The observed information of a mixture of regressions, by the formula of Louis (1982), and the standard errors that follow. It
/// covers all parameters jointly: inverting one component's diagonal block would ignore the uncertainty of the memberships.
/// </summary>
/// <remarks>Each component's parameters are its slopes, its level, log σ and the log of its weight, in that order.</remarks>
internal static class RegressionInformation
{
    private const int MostParameters = 1500;

    // The subsample's budget in multiply-adds, and its minimum size, which overrides the budget.
    private const double Budget = 1e8;
    private const int LeastRowsPerParameter = 20;

    public static int SizeOf(RegressionBlock model) =>
        (long)model.Count * PerComponent(model) <= MostParameters ? model.Count * PerComponent(model) : 0;

    /// <inheritdoc cref="IInformative.MeasureInformation"/>
    public static double[] Measure(MixtureModel mixture, RowRange rows, double totalWeight, double share)
    {
        RegressionBlock model = mixture.Only<RegressionBlock>()!;
        int length = PerComponent(model), size = SizeOf(model);
        (int logSigma, int logWeight) = (model.Width, model.Width + 1);
        if (size == 0 || rows.Count == 0)
        {
            return [];
        }

        rows = rows.Spread(Math.Max(1, (int)(share * Math.Max(Budget / (size * (size + 100.0)), LeastRowsPerParameter * size))));
        var information = new LowerTriangle(new double[size * size], size);
        double[] score = new double[size], completeScore = new double[length];
        double[] features = new double[model.Width], posteriors = new double[model.Count];
        double weightUsed = 0;
        for (int i = 0; i < rows.Count; i++)
        {
            Interruption.Check();
            ReadOnlySpan<double> row = rows[i].Values;
            double weight = rows.WeightAt(i);
            weightUsed += weight;
            RowScorer.Normalize(posteriors, RowScorer.Rank(mixture, rows[i], posteriors, out _), posteriors);
            TensorPrimitives.Subtract(row, model.Scales.Centres, features);
            double response = features[^1];
            features[^1] = 1;
            for (int k = 0; k < model.Count; k++)
            {
                int first = k * length;
                if (posteriors[k] < Tile.NegligiblePosterior)
                {
                    score.AsSpan(first, length).Clear();
                    continue;
                }

                double precision = 1 / model.Variance(k), residual = response - model.PredictCentred(k, row);
                TensorPrimitives.Multiply(features, residual * precision, completeScore);
                (completeScore[logSigma], completeScore[logWeight]) = ((residual * residual * precision) - 1, 1);
                TensorPrimitives.Multiply(completeScore, posteriors[k], score.AsSpan(first, length));

                // Observed information = complete-data information - missing information (Louis, 1982). The first is taken at
                // its expected value, which it has at a maximum, so that it also holds for one batch of a drifting stream.
                double mass = weight * posteriors[k];
                information.AddOuterProduct(first, features, mass * precision);
                information.AddOuterProduct(first, completeScore, -mass);
                information[first + logSigma, first + logSigma] += 2 * mass;
            }

            information.AddOuterProduct(0, score, weight);
        }

        // The weights are a softmax of their logs, whose normaliser adds a term that is the same for every row.
        for (int a = 0; a < model.Count; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                information[(a * length) + logWeight, (b * length) + logWeight] +=
                    weightUsed * mixture.Weights[a] * ((a == b ? 1 : 0) - mixture.Weights[b]);
            }
        }

        TensorPrimitives.Multiply(information.Values, totalWeight / weightUsed, information.Values);
        return TensorPrimitives.IsFiniteAll<double>(information.Values) ? information.Values : [];
    }

    /// <summary>[components][features + 1]: the slopes' standard errors, then the intercept's. NaN where undefined.</summary>
    public static double[][] StandardErrors(RegressionBlock model, Information observed)
    {
        int length = PerComponent(model), size = model.Count * length;
        if (observed.Matrix.Length == 0)
        {
            return [.. Enumerable.Range(0, model.Count).Select(_ => Enumerable.Repeat(double.NaN, model.Width).ToArray())];
        }

        // A parameter that is not identified given the earlier ones is held fixed: the last weight, and a collinear feature's
        // slope. Each level is permuted before its slopes, so that the feature found redundant is the one the M-step dropped.
        var information = new LowerTriangle(observed.Matrix, size);
        int Source(int a) => a % length == 0 ? a + model.Features : a % length <= model.Features ? a - 1 : a;
        double Entry(int a, int b) => information[Math.Max(Source(a), Source(b)), Math.Min(Source(a), Source(b))];
        double[] floors = [.. Enumerable.Range(0, size).Select(a => Math.Max(1e-10 * Entry(a, a), ColumnScales.LeastVariance))];
        var factor = new FullFactor(size);
        factor.Factorize([.. Enumerable.Range(0, size * size).Select(at => Entry(at / size, at % size))], floors);
        int[] free = [.. Enumerable.Range(0, size - 1).Where(a => factor[a, a] * factor[a, a] * floors[a] < 0.999)];

        // The variance of a contrast c of the parameters from `first` on is |W c|², where W is the inverse Cholesky factor.
        double Variance(int first, double[] contrast) =>
            free.Sum(a => Math.Pow(contrast.Take(a - first + 1).Select((c, j) => c * factor[a, first + j]).Sum(), 2));
        double Error(int first, double[] contrast) =>
            free.Contains(first) ? Math.Sqrt(observed.Forgetting * Variance(first, contrast)) : double.NaN;
        double[] intercept = [1, .. model.Scales.Centres[..^1].Select(centre => -centre)];
        double[] ErrorsFrom(int level) =>
            [.. Enumerable.Range(level + 1, model.Features).Select(slope => Error(slope, [1])), Error(level, intercept)];
        return [.. Enumerable.Range(0, model.Count).Select(k => ErrorsFrom(k * length))];
    }

    private static int PerComponent(RegressionBlock model) => model.Width + 2;

    /// <summary>A symmetric matrix in row-major order, of which only the lower triangle is used.</summary>
    private readonly record struct LowerTriangle(double[] Values, int Size)
    {
        public ref double this[int row, int column] => ref Values[(row * Size) + column];

        /// <summary>Adds factor x vector x vector' to the diagonal block that begins at [first, first].</summary>
        public void AddOuterProduct(int first, ReadOnlySpan<double> vector, double factor)
        {
            for (int a = 0; a < vector.Length; a++)
            {
                Span<double> row = Values.AsSpan(((first + a) * Size) + first, a + 1);
                double scaled = factor * vector[a];
                if (scaled != 0)
                {
                    TensorPrimitives.MultiplyAdd(vector[..row.Length], scaled, row, row);
                }
            }
        }
    }
}
