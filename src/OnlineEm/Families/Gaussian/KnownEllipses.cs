namespace OnlineEm.Families.Gaussian;

/// <summary>Checks locations and covariances that a user supplies, and makes components of them.</summary>
internal static class KnownEllipses
{
    private const double Tolerance = 1e-9;

    /// <summary>The last argument sets any parameters that follow the covariance.</summary>
    public static MixtureState Create(
        MixtureFamily family,
        IReadOnlyList<double> weights,
        IReadOnlyList<double[]> means,
        IReadOnlyList<double[,]> covariances,
        Action<EllipticalComponents>? complete = null
    )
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
        var components = (EllipticalComponents)KnownParameters.Create(family, scales, weights);
        for (int k = 0; k < weights.Count; k++)
        {
            means[k].CopyTo(components.Mean(k));
            Copy(covariances[k], covariances[0], components, k);
        }

        complete?.Invoke(components);
        components.Refresh();
        for (int k = 0; k < weights.Count; k++)
        {
            if (components.Factor(k).FlooredColumns > 0)
            {
                throw NotACovariance(k, "positive definite");
            }
        }

        return MixtureState.Unfitted(components);
    }

    private static void Copy(double[,] matrix, double[,] first, EllipticalComponents components, int k)
    {
        int width = components.Width;
        for (int i = 0; i < width; i++)
        {
            for (int j = 0; j < width; j++)
            {
                double expected = components.Shape switch
                {
                    CovarianceShape.Full => matrix[Math.Max(i, j), Math.Min(i, j)],
                    CovarianceShape.Tied => first[Math.Max(i, j), Math.Min(i, j)],
                    CovarianceShape.Diagonal => i == j ? matrix[i, i] : 0,
                    _ => i == j ? matrix[0, 0] : 0,
                };
                if (!(double.IsFinite(matrix[i, j]) && matrix[i, i] > 0 && matrix[j, j] > 0))
                {
                    throw NotACovariance(k, "finite and positive definite");
                }

                if (Math.Abs(matrix[i, j] - expected) > Tolerance * Math.Sqrt(matrix[i, i]) * Math.Sqrt(matrix[j, j]))
                {
                    throw NotACovariance(k, $"symmetric and of the shape {components.Shape}");
                }

                if (!components.IsDiagonal || i == j)
                {
                    components.Covariance(k)[components.IsDiagonal ? i : (i * width) + j] = expected;
                }
            }
        }
    }

    private static ArgumentException NotACovariance(int index, string requirement) =>
        new($"The matrix at index {index} is not {requirement}, which each covariance must be.");
}
