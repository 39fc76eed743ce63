using OnlineEm.Families.Common;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Elliptical;

/// <summary>Checks locations and covariances that a user supplies, and makes components of them.</summary>
internal static class KnownEllipses
{
    private const double Tolerance = 1e-9;

    /// <summary>The last argument sets any parameters that follow the covariance.</summary>
    public static MixtureState Create(
        MixtureFamily family, IReadOnlyList<double> weights, IReadOnlyList<double[]> means, IReadOnlyList<double[,]> covariances,
        Action<EllipticalBlock>? complete = null)
    {
        int width = KnownParameters.CheckVectors(weights, means, nameof(means), double.IsFinite, "finite");
        ArgumentNullException.ThrowIfNull(covariances);
        Guard.Length(covariances.Count, weights.Count, "one matrix per cluster", nameof(covariances));
        if (covariances.Any(matrix => matrix is null || matrix.GetLength(0) != width || matrix.GetLength(1) != width))
        {
            throw new ArgumentException($"Every covariance must be {width} by {width}, to match the means.", nameof(covariances));
        }

        // With no data to measure, the columns' scales come from the parameters.
        double[] Deviations(Func<IEnumerable<double>, double> pick) =>
            [.. Enumerable.Range(0, width).Select(j => Math.Sqrt(pick(covariances.Select(matrix => matrix[j, j]))))];
        var scales = new ColumnScales([.. means[0]], Deviations(Enumerable.Max), Deviations(Enumerable.Min));
        MixtureState state = KnownParameters.Create(family, scales, weights, block =>
        {
            Copy(means, covariances, (EllipticalBlock)block, family.Shape);
            complete?.Invoke((EllipticalBlock)block);
        });
        int singular = Array.IndexOf(state.Model.IsCollapsed, true);
        return singular < 0 ? state : throw NotACovariance(singular, "positive definite");
    }

    // Matrices have a shape if they are a fixed point of its M-step.
    private static void Copy(
        IReadOnlyList<double[]> means, IReadOnlyList<double[,]> covariances, EllipticalBlock block, CovarianceShape? shape)
    {
        IEnumerable<int> columns = Enumerable.Range(0, block.Width);
        (int I, int J)[] cells = [.. from i in columns from j in columns select (i, j)];
        int IndexOf(int i, int j) => block.IsDiagonal ? (i == j ? i : -1) : (i * block.Width) + j;
        foreach ((int k, double[,] matrix) in covariances.Index())
        {
            means[k].CopyTo(block.Mean(k));
            foreach ((int i, int j) in cells.Where(cell => IndexOf(cell.I, cell.J) >= 0))
            {
                block.Covariance(k)[IndexOf(i, j)] = double.IsFinite(matrix[i, j]) && matrix[i, i] > 0
                    ? matrix[Math.Max(i, j), Math.Min(i, j)]
                    : throw NotACovariance(k, "finite and positive definite");
            }
        }

        block.BeginMaximize();
        block.Structure.Constrain(block, [.. means.Select(_ => 1.0 / means.Count)]);
        foreach ((int k, double[,] matrix) in covariances.Index())
        {
            double Error(int i, int j) => Math.Abs(matrix[i, j] - (IndexOf(i, j) < 0 ? 0 : block.Covariance(k)[IndexOf(i, j)]));
            if (!cells.All(at => Error(at.I, at.J) <= Tolerance * Math.Sqrt(matrix[at.I, at.I]) * Math.Sqrt(matrix[at.J, at.J])))
            {
                throw NotACovariance(k, $"symmetric and of the shape {shape}");
            }
        }
    }

    private static ArgumentException NotACovariance(int index, string requirement) =>
        new MixtureError(MixtureErrorKind.InvalidOption,
            $"The matrix at index {index} is not {requirement}, which each covariance must be.")
        { Cluster = index }.ToException();
}
