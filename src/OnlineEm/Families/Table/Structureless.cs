using MathNet.Numerics.Distributions;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// The rival to any clustering: independent columns, each with one mode. A mixture fits flat or heavy-tailed columns better than one
/// normal component does, so beating that alone is no evidence of groups.
/// </summary>
internal static class Structureless
{
    private const int Iterations = 12;

    private static readonly double[] DegreesOfFreedom = [1.5, 3, 8];

    /// <summary>The BIC when each number is normal, uniform or Student t, whichever fits it best.</summary>
    public static double Bic(EncodedSample sample, TableFamily family, Workers workers)
    {
        family = family.Choosing(CovarianceShape.Diagonal, null).Choosing(hasNoise: false);
        Trial normal = Trial.Start(sample, family, 1, new int[sample.Rows.Count], workers).Advance(3, workers);
        double[] savings = new double[sample.Encoding.Numbers];
        workers.ForEach(savings.Length, (j, _) => savings[j] = Saving(sample, j, family.RowWeight));
        return normal.Bic - savings.Sum();
    }

    private static double Saving(EncodedSample sample, int column, double rowWeight)
    {
        RowRange rows = sample.Rows;
        (double Value, double Weight)[] cells =
        [
            .. Enumerable.Range(0, rows.Count).Select(i => (Value: rows[i].Values[column], rows.WeightAt(i) / rowWeight))
                .Where(cell => !double.IsNaN(cell.Value)),
        ];
        double count = cells.Sum(cell => cell.Weight), step = sample.Encoding.Plans[sample.Encoding.SourceOf(column)].Resolution;
        double uniform = -count * Math.Log(cells.Max(cell => cell.Value) - cells.Min(cell => cell.Value) + step);
        double normal = LogLikelihood(cells, double.PositiveInfinity, step);
        double heavy = DegreesOfFreedom.Max(degrees => LogLikelihood(cells, degrees, step)) - (Math.Log(count) / 2);
        return 2 * Math.Max(0, Math.Max(uniform, heavy) - normal);
    }

    // A Student t fitted by EM. With infinite degrees of freedom it is the normal.
    private static double LogLikelihood((double Value, double Weight)[] cells, double degrees, double step)
    {
        (double mean, double variance, double count) = (0, 1, cells.Sum(cell => cell.Weight));
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            (double total, double sum, double squares) = (0, 0, 0);
            foreach ((double value, double weight) in cells)
            {
                double gap = value - mean, own = weight * (1 + (1 / degrees)) / (1 + (gap * gap / variance / degrees));
                (total, sum, squares) = (total + own, sum + (own * gap), squares + (own * gap * gap));
            }

            (mean, variance) = (mean + (sum / total), ((squares - (sum * sum / total)) / count) + (step * step / (2 * Math.PI)));
        }

        double scale = Math.Sqrt(variance), peak = StudentT.PDFLn(0, scale, degrees, 0);
        double Fall(double z) => double.IsFinite(degrees) ? (degrees + 1) * Math.Log(1 + (z * z / degrees)) : z * z;
        return cells.Sum(cell => cell.Weight * (peak - (Fall((cell.Value - mean) / scale) / 2)));
    }
}
