using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Families.Elliptical;
using static OnlineEm.CovarianceShape;

namespace OnlineEm.Tests;

/// <summary>The M-steps of Celeux and Govaert (1995), with whole matrices and Math.NET's factorisations.</summary>
internal static class PlainShapes
{
    /// <summary>The weights sum to 1. Only the shapes with common axes need the present mixture.</summary>
    public static Matrix<double>[] Maximize(
        CovarianceShape shape, Matrix<double>[] scatters, double[] weights, GaussianMixture present)
    {
        int width = scatters[0].RowCount;
        Matrix<double> Pool(IEnumerable<Matrix<double>> all) =>
            all.Select((one, k) => one * weights[k]).Aggregate((a, b) => a + b);
        Matrix<double>[] With(CovarianceShape other, IEnumerable<Matrix<double>> all) => Maximize(other, [.. all], weights, null);
        switch (shape)
        {
            case Full:
                return scatters;
            case Tied:
                return [.. scatters.Select(_ => Pool(scatters))];
            case Diagonal:
                return [.. scatters.Select(one => CreateMatrix.DenseOfDiagonalVector(one.Diagonal()))];
            case Spherical:
                return [.. scatters.Select(one => CreateMatrix.DenseIdentity<double>(width) * one.Trace() / width)];
            case EqualSpherical:
                return With(Tied, With(Spherical, scatters));
            case TiedDiagonal:
                return With(Tied, With(Diagonal, scatters));
            case ProportionalDiagonal:
                return With(Proportional, With(Diagonal, scatters));
            case EqualVolumeDiagonal:
                return With(EqualVolume, With(Diagonal, scatters));
            case EqualVolume:
                double[] own = [.. scatters.Select(one => Math.Pow(one.Determinant(), 1.0 / width))];
                return [.. scatters.Select((one, k) => one / own[k] * own.Zip(weights, (a, b) => a * b).Sum())];
            case Proportional:
                Matrix<double> common = Pool(scatters);
                double Volume(Matrix<double> scatter) => common.Solve(scatter).Trace() / width;
                for (int i = 0; i < 200; i++)
                {
                    common = Pool(scatters.Select(one => one / Volume(one)));
                }

                return [.. scatters.Select(one => common * Volume(one))];
            case EqualVolumeAndShape or EqualShape:
                Matrix<double>[] axes = [.. scatters.Select(Axes)];
                return
                [
                    .. With(shape == EqualShape ? ProportionalDiagonal : TiedDiagonal, scatters.Zip(axes, Along))
                        .Select((one, k) => Along(one, axes[k].Transpose())),
                ];
            default:
                CovarianceShape diagonal = shape == CommonAxes ? Diagonal : EqualVolumeDiagonal;
                return ShareAxes(diagonal, scatters, weights, present, Pool(scatters));
        }
    }

    /// <summary>What every M-step minimises: Σ weight (log |Σ| + tr(Σ⁻¹ S)).</summary>
    public static double Deviance(IEnumerable<Matrix<double>> covariances, Matrix<double>[] scatters, double[] weights) =>
        covariances.Select((one, k) => weights[k] * (Math.Log(one.Determinant()) + one.Solve(scatters[k]).Trace())).Sum();

    public static Matrix<double> Rotation(int width, int p, int q, double angle)
    {
        Matrix<double> rotation = CreateMatrix.DenseIdentity<double>(width);
        (rotation[q, p], rotation[p, p]) = Math.SinCos(angle);
        (rotation[p, q], rotation[q, q]) = (-rotation[q, p], rotation[p, p]);
        return rotation;
    }

    private static Matrix<double> Along(Matrix<double> matrix, Matrix<double> axes) => axes.Transpose() * matrix * axes;

    private static Matrix<double> Axes(Matrix<double> matrix)
    {
        var evd = matrix.Evd(Symmetricity.Symmetric);
        return CreateMatrix.DenseOfColumnVectors(
            Enumerable.Range(0, matrix.RowCount).OrderByDescending(j => evd.D[j, j]).Select(evd.EigenVectors.Column));
    }

    // This is a generalised M-step, so it has the library's start, order of rotations and stopping rule. Each angle comes from
    // the deviance itself, which is a sinusoid in twice the angle.
    private static Matrix<double>[] ShareAxes(
        CovarianceShape diagonal, Matrix<double>[] scatters, double[] weights, GaussianMixture present, Matrix<double> pooled)
    {
        int width = pooled.RowCount;
        Matrix<double>[] Variances(Matrix<double> axes) =>
            Maximize(diagonal, [.. scatters.Select(one => Along(one, axes))], weights, null);
        double At(Matrix<double> axes, Matrix<double>[] variances) =>
            Deviance(variances, [.. scatters.Select(one => Along(one, axes))], weights);

        Matrix<double> blend = weights
            .Select((_, k) => CreateMatrix.DenseOfArray(present.GetCovariance(k)))
            .Select((one, k) => one / one.Trace() / (k + Math.PI))
            .Aggregate((a, b) => a + b);
        Matrix<double>[] starts = blend.StrictlyLowerTriangle().L1Norm() == 0 ? [Axes(pooled), Axes(blend)] : [Axes(blend)];
        Matrix<double> axes = starts.MinBy(one => At(one, Variances(one)));
        double gain = double.PositiveInfinity;
        for (int sweep = 0; sweep < CommonAxesShape.MostSweeps && gain > CommonAxesShape.Tolerance; sweep++)
        {
            Matrix<double>[] variances = Variances(axes);
            double before = At(axes, variances);
            for (int p = 0; p < width; p++)
            {
                for (int q = p + 1; q < width; q++)
                {
                    double Turned(double angle) => At(axes * Rotation(width, p, q, angle), variances);
                    double sine = Turned(-Math.PI / 4) - Turned(Math.PI / 4), cosine = Turned(Math.PI / 2) - Turned(0);
                    axes *= Rotation(width, p, q, Math.Atan2(sine, cosine) / 2);
                }
            }

            gain = before - At(axes, variances);
        }

        return [.. Variances(axes).Select(one => Along(one, axes.Transpose()))];
    }
}
