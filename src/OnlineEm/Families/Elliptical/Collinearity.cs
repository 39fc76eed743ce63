using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Elliptical;

/// <summary>Finds the columns that are linear functions of earlier ones.</summary>
internal static class Collinearity
{
    /// <summary>Looks among the first <paramref name="columns"/> columns, in statistics that begin with full moments.</summary>
    public static IEnumerable<MixtureWarning> Find(BlockStatistics statistics, ColumnScales scales, int columns, string effect)
    {
        // With no more rows than columns, some column is always a combination of the others.
        int width = scales.Width;
        if (statistics.All.Rows <= width - scales.ConstantColumns)
        {
            return [];
        }

        double[] covariance = statistics.Pooled().Slice(width, width * width).ToArray(),
            floors = scales.VarianceFloors(ColumnScales.DefaultVarianceFloor);
        var factor = new FullFactor(width);
        factor.Factorize(covariance, floors);
        double Variance(int j) => covariance[j * (width + 1)];

        // A row of the inverse Cholesky factor is the regression of its column on the earlier ones, over the residual deviation.
        double Residual(int j) => 1 / (factor[j, j] * factor[j, j]);
        bool Explains(int source, int j) => Math.Pow(factor[j, source], 2) * Residual(j) * Variance(source) > 1e-8 * Variance(j);
        return
        [
            .. from j in Enumerable.Range(0, columns)
            where !scales.IsConstant(j) && Residual(j) < 1.001 * Math.Max(floors[j], FullFactor.Precision * Variance(j))
            let sources = Enumerable.Range(0, j).Where(source => Explains(source, j)).ToArray()
            where sources.Length > 0
            select new MixtureWarning(MixtureWarningKind.CollinearColumn,
                $"The data's `#first` is a linear function of `#others` (collinear), {effect}. Drop one of them.", [j, .. sources]),
        ];
    }
}
