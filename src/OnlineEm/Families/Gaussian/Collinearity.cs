namespace OnlineEm.Families.Gaussian;

/// <summary>A column that is a linear function of earlier ones.</summary>
/// <param name="Column">The redundant column.</param>
/// <param name="Sources">The columns that determine it.</param>
internal sealed record Collinearity(int Column, int[] Sources)
{
    /// <summary>Looks among the first <paramref name="columns"/> columns, in statistics that begin with full moments.</summary>
    public static Collinearity[] Find(Statistics statistics, ColumnScales scales, int columns)
    {
        // With no more rows than columns, some column is always a combination of the others.
        int width = scales.Width;
        if (statistics.Rows <= width - scales.ConstantColumns)
        {
            return [];
        }

        double[] covariance = statistics.Pooled()[0].Slice(width, width * width).ToArray(),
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
            select new Collinearity(j, sources),
        ];
    }
}
