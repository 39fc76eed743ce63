using MathNet.Numerics.Distributions;
using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Kernels;

public class TableKernelTests
{
    // A cell of 1e40, or a gap in a column of tiny or huge units, takes a product of factors beyond the range of a double.
    [Theory]
    [InlineData(3, 1, 1)]
    [InlineData(21, 1e-30, 1e40)]
    [InlineData(600, 1, 3)]
    [InlineData(600, 1e40, 3)]
    public void The_noise_density_is_a_product_of_Cauchy_densities(int width, double unit, double farthest)
    {
        var random = new Random(width);
        double[] centres = Generate.Normals(random, width, 0, unit), spreads = Array.ConvertAll(centres, Math.Abs);
        double[] row = [.. Generate.Normals(random, width, 0, unit * farthest).Select((x, j) => j % 5 == 1 ? double.NaN : x)];
        Block block = new GaussianFamily(CovarianceShape.Diagonal)
            .CreateBlocks(new ColumnScales(centres, spreads, spreads), 1)[0];

        Close.To(
            row.Select((x, j) => double.IsNaN(x) ? 0 : Cauchy.PDFLn(centres[j], 2 * spreads[j], x)).Sum(),
            NoiseDensity.Of(block, 2).LogNoiseDensity(row));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(5000)]
    public void Each_value_finds_its_level_and_no_other_value_finds_one(int count)
    {
        double[] values = [.. Enumerable.Range(0, count).Select(i => i % 2 == 0 ? i : TextCode.Of($"level {i}"))];
        var index = new LevelIndex(values, last: 99);

        Assert.Equal(Enumerable.Range(0, count).Select(i => Math.Min(i, 99)), values.Select(index.Find));
        Assert.Equal(count == 0 ? -1 : 0, index.Find(-0.0));
        Assert.All(values.Select(value => value + 0.5).Append(double.NaN), other => Assert.Equal(-1, index.Find(other)));
    }
}
