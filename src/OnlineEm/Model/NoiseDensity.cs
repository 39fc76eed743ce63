using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>A block whose columns are not real numbers, and so has a noise density of its own.</summary>
internal interface INoisy
{
    double LogNoiseDensity(ReadOnlySpan<double> row);
}

/// <summary>
/// The fixed density of the noise component: independent Cauchy columns, wider than the data. Unlike the usual uniform box it is a
/// proper density for any new row, and no outlier moves it.
/// </summary>
internal static class NoiseDensity
{
    public static double LogOf(PlacedBlock[] blocks, double breadth, ReadOnlySpan<double> row)
    {
        double total = 0;
        foreach (PlacedBlock one in blocks)
        {
            total += (one.Block as INoisy)?.LogNoiseDensity(row[one.Columns])
                ?? LogCauchy(one.Block.Scales, breadth, row[one.Columns]);
        }

        return total;
    }

    /// <summary>log(e^a + e^b).</summary>
    public static double LogSum(double a, double b) =>
        Math.Abs(a - b) is var gap && gap < 36 ? Math.Max(a, b) + Math.Log(1 + Math.Exp(-gap)) : Math.Max(a, b);

    private static double LogCauchy(ColumnScales scales, double breadth, ReadOnlySpan<double> row)
    {
        // The columns' factors are multiplied, with a logarithm only when the product nears the limits of a double.
        (double log, double product) = (0, 1);
        for (int j = 0; j < row.Length; j++)
        {
            double scale = breadth * scales.Unit(j), z = Math.Min(Math.Abs(row[j] - scales.Centres[j]) / scale, 1e50);
            product *= double.IsNaN(z) ? 1 : Math.PI * scale * (1 + (z * z));
            (log, product) = product is > 1e100 or < 1e-100 ? (log + Math.Log(product), 1) : (log, product);
        }

        return -log - Math.Log(product);
    }
}
