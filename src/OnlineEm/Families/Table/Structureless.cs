using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// The rival to any clustering: independent columns, each with one mode. A mixture fits flat or heavy-tailed columns better than
/// one normal component does, so beating that alone is no evidence of groups.
/// </summary>
internal static class Structureless
{
    private const int Iterations = 12;
    private const double LeastShape = 0.1;
    private const double MostShape = 20;

    private static readonly double[] DegreesOfFreedom = [1.5, 3, 8];

    /// <summary>The BIC when each number is normal, uniform, Student t or gamma, whichever fits best, beside any pile.</summary>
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
        ColumnPlan plan = sample.Encoding.PlanAt(column);
        double best = OneMode(cells, plan.Resolution);
        best = plan.Pile is double pile ? Math.Max(best, WithPile(cells, pile, plan.Resolution)) : best;
        return 2 * (best - LogLikelihood(cells, double.PositiveInfinity, plan.Resolution));
    }

    // The best log-likelihood, less BIC's price for any third parameter.
    private static double OneMode((double Value, double Weight)[] cells, double step)
    {
        double count = cells.Sum(cell => cell.Weight), low = cells.Min(cell => cell.Value), high = cells.Max(cell => cell.Value);
        double heavy = DegreesOfFreedom.Max(degrees => LogLikelihood(cells, degrees, step));
        double oneSided = ((double[])[low - (step / 2), high + (step / 2)]).Max(origin => OneSided(cells, origin));
        return Math.Max(
            Math.Max(LogLikelihood(cells, double.PositiveInfinity, step), -count * Math.Log(high - low + step)),
            Math.Max(heavy, oneSided) - (Math.Log(count) / 2));
    }

    private static double WithPile((double Value, double Weight)[] cells, double pile, double step)
    {
        (double Value, double Weight)[] rest = Array.FindAll(cells, cell => cell.Value != pile);
        double others = rest.Sum(cell => cell.Weight), count = cells.Sum(cell => cell.Weight), piled = count - others;
        return (piled * Math.Log(piled / count / step)) + (others * Math.Log(others / count))
            + OneMode(rest, step) - Math.Log(count);
    }

    // A gamma distribution of the distance from the origin.
    private static double OneSided((double Value, double Weight)[] cells, double origin)
    {
        double count = cells.Sum(cell => cell.Weight);
        double mean = cells.Sum(cell => cell.Weight * Math.Abs(cell.Value - origin)) / count;
        double meanLog = cells.Sum(cell => cell.Weight * Math.Log(Math.Abs(cell.Value - origin))) / count;
        double shape = GammaFunctions.SolveShape(Math.Log(mean) - meanLog, LeastShape, MostShape);
        return count * ((shape * (Math.Log(shape / mean) - 1)) + ((shape - 1) * meanLog) - SpecialFunctions.GammaLn(shape));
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
