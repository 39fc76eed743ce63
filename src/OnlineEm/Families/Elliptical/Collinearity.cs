using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Elliptical;

/// <summary>Finds the columns that are linear functions of earlier ones in every cluster.</summary>
internal static class Collinearity
{
    /// <summary>Looks among the first <paramref name="columns"/> columns, in statistics that begin with full moments.</summary>
    public static IEnumerable<MixtureWarning> Find(BlockStatistics statistics, ColumnScales scales, int columns, string effect)
    {
        // With no more rows than columns, some column is always a combination of the others.
        List<int[]>[] found =
        [
            .. Enumerable.Range(0, statistics.All.Masses.Length)
                .Where(k => statistics.All.Observations(k) > scales.Width - scales.ConstantColumns)
                .Select(k => Find(statistics[k].Slice(scales.Width, scales.Width * scales.Width).ToArray(), scales, columns)),
        ];
        return (found.FirstOrDefault() ?? [])
            .Where(one => found.All(own => own.Exists(other => other[0] == one[0])))
            .Select(one => new MixtureWarning(MixtureWarningKind.CollinearColumn,
                $"The data's `#first` is a linear function of `#others` (collinear), {effect}. Drop one of them.", one));
    }

    /// <summary>Each redundant column of one covariance, followed by the columns that determine it.</summary>
    private static List<int[]> Find(double[] covariance, ColumnScales scales, int columns)
    {
        (int width, double[] floors) = (scales.Width, scales.VarianceFloors(ColumnScales.DefaultVarianceFloor));
        var factor = new FullFactor(width);
        factor.Factorize(covariance, floors);
        double Variance(int j) => covariance[j * (width + 1)];

        // Row j of the inverse Cholesky factor is (-β, 1) / σ for the regression of column j on the earlier ones.
        double Residual(int j) => 1 / (factor[j, j] * factor[j, j]);
        bool Explains(int source, int j) => Math.Pow(factor[j, source], 2) * Residual(j) * Variance(source) > 1e-8 * Variance(j);
        return
        [
            .. from j in Enumerable.Range(0, columns)
            where !scales.IsConstant(j) && Residual(j) < 1.001 * Math.Max(floors[j], FullFactor.Precision * Variance(j))
            let sources = Enumerable.Range(0, j).Where(source => Explains(source, j)).ToArray()
            where sources.Length > 0
            select (int[])[j, .. sources],
        ];
    }
}
