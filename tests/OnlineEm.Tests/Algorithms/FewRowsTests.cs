using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests.Algorithms;

/// <summary>Fits with a given number of clusters, each of which has few rows for its parameters.</summary>
public class FewRowsTests
{
    [Theory]
    [InlineData(10, 3, new[] { 12, 12, 12 })]
    [InlineData(40, 1.5, new[] { 54, 50, 46 })]
    [InlineData(10, 3, new[] { 5, 8, 20 })]
    [InlineData(30, 2, new[] { 10, 10, 10, 10 })]
    [InlineData(140, 1, new[] { 12, 10 })]
    [InlineData(10, 3, new[] { 100, 100, 12 })]
    [InlineData(30, 1.5, new[] { 200, 150, 20 })]
    public void Distinct_groups_are_found_with_a_warning(int width, double separation, int[] sizes) =>
        Assert.All(Enumerable.Range(0, 4), seed =>
        {
            (double[] rows, int[] groups) = Groups(seed, width, separation, sizes);
            Mixture fitted = new GaussianFamily().Fit(rows, width, new() { NumberOfClusters = sizes.Length, Seed = seed });
            Assert.Equal(1, Agreement.AdjustedRandIndex(groups, fitted.PredictAll(rows)), 1e-9);
            Assert.True(fitted.Warns(MixtureWarningKind.StarvedCluster));
        });

    [Fact]
    public void The_fit_is_still_plain_maximum_likelihood()
    {
        (double[] rows, _) = Groups(1, 10, 5, [12, 12, 12]);
        GaussianMixture fitted = new GaussianFamily().Fit(rows, 10, new() { NumberOfClusters = 3, Seed = 0 });

        // At the maximum, a group's log-likelihood is -n (d log 2π + log |S| + d) / 2, and its weight adds n log(1 / 3).
        double expected = rows.Chunk(120).Sum(group =>
        {
            var cells = CreateMatrix.DenseOfRowArrays(group.Chunk(10));
            var centred = cells.MapIndexed((_, j, cell) => cell - (cells.Column(j).Sum() / 12));
            double logDeterminant = Math.Log((centred.TransposeThisAndMultiply(centred) / 12).Determinant());
            return (-6 * ((10 * Math.Log(2 * Math.PI)) + logDeterminant + 10)) - (12 * Math.Log(3));
        });
        Close.To(expected, fitted.Report.LogLikelihood, 1e-6);
    }

    [Fact]
    public void A_family_without_a_prior_finds_the_groups_too()
    {
        (double[] rows, int[] groups) = Groups(1, 10, 3, [14, 12, 13]);
        Mixture fitted = new StudentTFamily().Fit(rows, 10, new() { NumberOfClusters = 3, Seed = 0 });
        Assert.Equal(1, Agreement.AdjustedRandIndex(groups, fitted.PredictAll(rows)), 1e-9);
    }

    [Theory]
    [InlineData(CovarianceShape.Full, 60)]
    [InlineData(CovarianceShape.Tied, 12)]
    [InlineData(CovarianceShape.Diagonal, 12)]
    public void Enough_rows_for_the_shape_give_no_warning(CovarianceShape shape, int each)
    {
        (double[] rows, _) = Groups(1, 10, 3, [each, each, each]);
        Assert.Empty(new GaussianFamily(shape).Fit(rows, 10, new() { NumberOfClusters = 3, Seed = 0 }).Report.Warnings);
    }

    /// <summary>Round normal groups of the given sizes, about random centres.</summary>
    internal static (double[] Rows, int[] Groups) Groups(int seed, int width, double separation, int[] sizes)
    {
        var random = new Random(seed);
        double[][] centres = [.. sizes.Select(_ => Generate.Normals(random, width, 0, separation))];
        int[] groups = [.. sizes.SelectMany((size, group) => Enumerable.Repeat(group, size))];
        return ([.. groups.SelectMany(group => centres[group].Zip(Generate.Normals(random, width), (a, b) => a + b))], groups);
    }
}
