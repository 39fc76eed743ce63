using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Cli.Reports;

/// <summary>A flat view of some columns: point = (row - origin) x directions.</summary>
/// <param name="Title">What the view is.</param>
/// <param name="Labels">The two axes' names.</param>
/// <param name="Origin">[columns].</param>
/// <param name="Directions">[columns, 2].</param>
internal sealed record Plane(string Title, string[] Labels, Vector<double> Origin, Matrix<double> Directions)
{
    /// <summary>The two of some columns that leave the least of their joint variance within clusters (Wilks's lambda).</summary>
    public static Plane BestPair(string[] names, int[] among, Matrix<double> total, Matrix<double> within)
    {
        static double Determinant(Matrix<double> m, int i, int j) => (m[i, i] * m[j, j]) - (m[i, j] * m[i, j]);
        (int first, int second) = (
            from i in among
            from j in among
            where i < j
            let area = Determinant(total, i, j)
            orderby area > 1e-9 * total[i, i] * total[j, j] ? Math.Round(Determinant(within, i, j) / area, 9) : 2
            select (i, j)
        ).First();
        string title =
            names.Length == 2
                ? "The rows"
                : $"The two {(among.Length < names.Length ? "numbers" : "columns")} that best part the clusters";
        return Pair(title, names, first, second);
    }

    public static Plane Pair(string title, string[] names, int first, int second) =>
        new(
            title,
            [names[first], names[second]],
            Vector<double>.Build.Dense(names.Length),
            Matrix<double>.Build.Dense(names.Length, 2, (j, axis) => j == (axis == 0 ? first : second) ? 1 : 0)
        );

    /// <summary>The first two principal components of the standardised columns.</summary>
    public static Plane Principal(Vector<double> mean, Matrix<double> total, int columns)
    {
        Vector<double> scale = total.Diagonal().Map(variance => variance > 0 ? 1 / Math.Sqrt(variance) : 0, Zeros.Include);
        var evd = total.MapIndexed((i, j, value) => scale[i] * value * scale[j]).Evd(Symmetricity.Symmetric);
        int last = mean.Count - 1;
        double variance = Math.Max(1, evd.D.Trace());
        return new(
            $"{Words.Count(columns, "column")} at once",
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(axis =>
                        $"Principal component {axis + 1} ({100 * evd.D[last - axis, last - axis] / variance:F0}% of the variance)"
                    ),
            ],
            mean,
            Matrix<double>.Build.Dense(mean.Count, 2, (j, axis) => scale[j] * evd.EigenVectors[j, last - axis])
        );
    }

    public (double X, double Y) Project(Vector<double> row) =>
        ((row - Origin) * Directions) is var point ? (point[0], point[1]) : default;

    /// <summary>The outline that holds 95% of a normal distribution, as this view shows it.</summary>
    public IEnumerable<(double X, double Y)> Ellipse(Vector<double> mean, Matrix<double> covariance)
    {
        const int Corners = 72;
        Matrix<double> flat = Directions.TransposeThisAndMultiply(covariance * Directions);
        double radius = Math.Sqrt(-2 * Math.Log(0.05)),
            across = Math.Sqrt(flat[0, 0]),
            shear = across > 0 ? flat[0, 1] / across : 0;
        double up = Math.Sqrt(Math.Max(0, flat[1, 1] - (shear * shear)));
        (double x, double y) = Project(mean);
        return Enumerable
            .Range(0, Corners + 1)
            .Select(i => double.SinCosPi(2.0 * i / Corners))
            .Select(turn => (x + (radius * across * turn.CosPi), y + (radius * ((shear * turn.CosPi) + (up * turn.SinPi)))));
    }
}
