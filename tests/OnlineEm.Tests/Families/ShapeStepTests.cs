using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using OnlineEm.Families.Elliptical;
using OnlineEm.Model;

namespace OnlineEm.Tests.Families;

/// <summary>Each shape's M-step alone.</summary>
public class ShapeStepTests
{
    private const int Width = 3, Count = 3;

    // mclust's codes, in the order of the enumeration.
    private static readonly string[] Codes = "VVV EEE VVI VII EII EEI VEI EVI VEE EVE VVE EEV VEV EVV".Split(' ');

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void The_step_agrees_with_a_numerical_maximiser(CovarianceShape shape)
    {
        var random = new Random(1);
        double[] weights = [0.5, 0.3, 0.2];
        Matrix<double>[] scatters = [.. weights.Select((_, k) => Scatter(random) * (k + 1))];
        double Deviance(Vector<double> free) => PlainShapes.Deviance(Compose(Codes[(int)shape], free), scatters, weights);
        Vector<double> Gradient(Vector<double> at) => CreateVector.Dense(at.Count, i =>
        {
            Vector<double> step = CreateVector.Dense(at.Count, j => i == j ? 1e-5 : 0);
            return (Deviance(at + step) - Deviance(at - step)) / 2e-5;
        });
        double best = Enumerable.Range(0, 4).Min(_ => new BfgsMinimizer(1e-6, 1e-12, 1e-14, 2000)
            .FindMinimum(ObjectiveFunction.Gradient(Deviance, Gradient), CreateVector.Dense(Generate.Normals(random, 18, 0, 0.3)))
            .FunctionInfoAtMinimum.Value);

        // The shapes with common axes take a generalised step, so the maximum is the limit of their steps.
        (MixtureModel model, Statistics statistics) = Prepare(shape, scatters, weights);
        for (int step = 0; step < (Codes[(int)shape] is "EVE" or "VVE" ? 20 : 1); step++)
        {
            model.Maximize(statistics);
        }

        Close.To(best, PlainShapes.Deviance(Covariances(model), scatters, weights), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void An_empty_cluster_has_no_effect_on_the_others(CovarianceShape shape)
    {
        var random = new Random(2);
        Matrix<double>[] scatters = [Scatter(random), Scatter(random)];
        double Deviance(double[] weights)
        {
            (MixtureModel model, Statistics statistics) = Prepare(shape, scatters, weights);
            for (int step = 0; step < 20; step++)
            {
                model.Maximize(statistics);
            }

            Assert.DoesNotContain(true, model.IsCollapsed);
            return PlainShapes.Deviance(Covariances(model).Take(2), scatters, weights);
        }

        Close.To(Deviance([0.6, 0.4]), Deviance([0.6, 0.4, 0]), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void A_step_allocates_nothing(CovarianceShape shape)
    {
        var random = new Random(3);
        (MixtureModel model, Statistics statistics) = Prepare(shape, [Scatter(random), Scatter(random)], [0.5, 0.5]);
        model.Maximize(statistics);
        long before = GC.GetAllocatedBytesForCurrentThread();

        model.Maximize(statistics);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static Matrix<double> Scatter(Random random)
    {
        Matrix<double> rows = CreateMatrix.Dense(8, Width, Generate.Normals(random, 8 * Width))
            * CreateMatrix.DenseOfDiagonalArray([2, 1, 0.5]) * PlainShapes.Rotation(Width, 0, 2, 0.6);
        return rows.TransposeThisAndMultiply(rows) / 8;
    }

    private static (MixtureModel, Statistics) Prepare(CovarianceShape shape, Matrix<double>[] scatters, double[] weights)
    {
        MixtureModel model = new GaussianFamily(shape).CreateModel(Rows.ColumnScales.About(new double[Width]), weights.Length);
        Statistics statistics = model.NewStatistics();
        foreach ((int k, Matrix<double> scatter) in scatters.Index())
        {
            double[] moments = CovarianceStructure.Of(shape).IsDiagonal ? [.. scatter.Diagonal()] : scatter.ToRowMajorArray();
            statistics.Add(k, 100 * weights[k], [.. new double[Width], .. moments]);
        }

        return (model, statistics);
    }

    private static IEnumerable<Matrix<double>> Covariances(MixtureModel model) =>
        Enumerable.Range(0, model.Count)
            .Select(k => CreateMatrix.DenseOfArray(model.Only<EllipticalBlock>().CovarianceMatrix(k)));

    /// <summary>λ D A D' from six numbers per cluster: log λ, two logs of A and three angles. E takes the first's.</summary>
    private static IEnumerable<Matrix<double>> Compose(string code, Vector<double> free) => Enumerable.Range(0, Count).Select(k =>
    {
        double Get(int letter, int i) => code[letter] switch { 'I' => 0, 'E' => free[i], _ => free[(6 * k) + i] };
        Matrix<double> axes = PlainShapes.Rotation(Width, 0, 1, Get(2, 3)) * PlainShapes.Rotation(Width, 0, 2, Get(2, 4))
            * PlainShapes.Rotation(Width, 1, 2, Get(2, 5));
        Vector<double> logs = CreateVector.Dense([Get(1, 1), Get(1, 2), -Get(1, 1) - Get(1, 2)]) + Get(0, 0);
        return axes * CreateMatrix.DenseOfDiagonalVector(logs.PointwiseExp()) * axes.Transpose();
    });
}
