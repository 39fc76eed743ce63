using System.Runtime.CompilerServices;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>The noise component's density over one block's columns. A block that is not of real numbers has its own.</summary>
internal interface INoisy
{
    double LogNoiseDensity(ReadOnlySpan<double> row);

    Formula LogNoiseDensity(Formula cells);

    /// <summary>Adds the same for each row of a tile that the block has just scored.</summary>
    void AddLogNoiseDensities(Tile tile, Span<double> totals);
}

/// <summary>
/// The fixed density of the noise component: independent Cauchy columns, wider than the data. Unlike the usual uniform box it is a
/// proper density for any new row, and no outlier moves it.
/// </summary>
internal sealed class NoiseDensity : INoisy
{
    // The factors of so many columns are multiplied before one logarithm is taken.
    private const int Run = 256;

    // Standardised values are held within this, so that their squares cannot overflow.
    private const double Farthest = 1e150;

    private readonly double[] _centres, _inverseScales, _peaks;
    private readonly double _logPeak;

    private NoiseDensity(ColumnScales scales, double breadth)
    {
        _centres = scales.Centres;
        _inverseScales = [.. Enumerable.Range(0, scales.Width).Select(j => 1 / (breadth * scales.Unit(j)))];
        _peaks = Array.ConvertAll(_inverseScales, inverse => inverse / Math.PI);
        _logPeak = _peaks.Sum(Math.Log);
    }

    public static INoisy Of(Block block, double breadth) => block as INoisy ?? new NoiseDensity(block.Scales, breadth);

    /// <summary>log(e^a + e^b).</summary>
    public static double LogSum(double a, double b) =>
        Math.Abs(a - b) is var gap && gap < 36 ? Math.Max(a, b) + Math.Log(1 + Math.Exp(-gap)) : Math.Max(a, b);

    // A gap's factor is its column's peak, which cancels that column's part of the whole peak.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogNoiseDensity(ReadOnlySpan<double> row)
    {
        double total = _logPeak;
        for (int j = 0; j < row.Length; j += Run)
        {
            ReadOnlySpan<double> run = row.Slice(j, Math.Min(Run, row.Length - j));
            double product = Kernel.Native.CauchyProduct(run, _centres.AsSpan(j), _inverseScales.AsSpan(j), _peaks.AsSpan(j));
            total -= product is > 1e-200 and < 1e300 ? Math.Log(product) : SumOfLogs(run, j);
        }

        return total;
    }

    public Formula LogNoiseDensity(Formula cells)
    {
        Formula z = ((cells - _centres).Abs() * _inverseScales).AtMost(Farthest);
        return cells.IsNaN().Then(0, Array.ConvertAll(_peaks, Math.Log) - (1 + z.Square()).Log()).Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddLogNoiseDensities(Tile tile, Span<double> totals)
    {
        RowRange rows = tile.Rows;
        for (int i = 0; i < rows.Count; i++)
        {
            totals[i] += LogNoiseDensity(rows[i].Values);
        }
    }

    private double SumOfLogs(ReadOnlySpan<double> run, int first)
    {
        double total = 0;
        for (int j = first; j < first + run.Length; j++)
        {
            double z = Math.Min(Math.Abs(run[j - first] - _centres[j]) * _inverseScales[j], Farthest);
            total += Math.Log(double.IsNaN(z) ? _peaks[j] : 1 + (z * z));
        }

        return total;
    }
}
