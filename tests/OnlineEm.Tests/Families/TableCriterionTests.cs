using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using OnlineEm.Families.Table;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>The figures by which a table's search compares its candidates, against their textbook forms.</summary>
public class TableCriterionTests
{
    private const int Count = 1000;

    private readonly Workers _workers = Workers.For(1, default);

    // The regularisation of a variance costs about 1e-6 per row.
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e4, 0.01)]
    public void The_BIC_of_a_plain_and_of_a_warped_column_are_both_in_the_columns_own_units(double unit, double weight)
    {
        double[] values = Quantiles(p => unit * Math.Exp(Normal.InvCDF(0, 0.5, p)));
        TableSample sample = Sample([.. values.Select(value => (double[])[value])], weight);

        Close.To(NormalBic(values), One(sample.Encode([null], false), weight).Bic, 1e-5);

        // With so small a width the warp is a logarithm, and the model is the log-normal.
        double logNormal = NormalBic([.. values.Select(value => Math.Log(value))]) + (2 * values.Sum(Math.Log));
        Close.To(logNormal + (2 * Math.Log(Count)), One(sample.Encode([new Warp(1, 0, 1e-6 * unit)], false), weight).Bic, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.001)]
    public void A_column_of_few_values_has_a_probability_both_as_a_number_and_as_a_category(double step)
    {
        double[] levels = Quantiles(p => Math.Round(Normal.InvCDF(0, 1.2, p)));
        TableSample sample = Sample([.. levels.Select(level => (double[])[step * level])]);
        double deviation = Math.Sqrt(levels.PopulationVariance() + (1 / (2 * Math.PI)));

        Close.To(levels.Sum(level => Normal.PDFLn(0, deviation, level)), One(sample.Encode([null], false)).LogLikelihood, 1e-8);
        Close.To(
            levels.CountBy(level => level).Sum(one => one.Value * Math.Log((double)one.Value / Count)),
            One(sample.Encode([null], true)).LogLikelihood, 2e-3);
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("uniform")]
    [InlineData("student-t")]
    public void A_column_with_one_mode_gets_the_BIC_of_its_own_distribution(string name)
    {
        double[] values = Quantiles(p => 7 * name switch
        {
            "normal" => Normal.InvCDF(0, 1, p),
            "uniform" => p,
            _ => StudentT.InvCDF(0, 1, 3, p),
        });
        EncodedSample sample = Sample([.. values.Select(value => (double[])[value])]).Encode([null], false);
        double step = sample.Encoding.Plans[0].Resolution * sample.Encoding.Plans[0].Scale.Spread;
        double expected = name switch
        {
            "normal" => NormalBic(values),
            "uniform" => (2 * Math.Log(Count)) + (2 * Count * Math.Log(values[^1] - values[0] + step)),
            _ => (3 * Math.Log(Count)) - (2 * values.Sum(value => StudentT.PDFLn(0, 7, 3, value))),
        };

        Close.To(0, Structureless.Bic(sample, new TableFamily { RowWeight = 1 }, _workers) - expected, 0.1);
    }

    // The tolerance is for the small-sample corrections, which are of the order of columns / rows.
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 3)]
    [InlineData(5, 0.5)]
    public void Separation_is_the_distance_along_Fishers_discriminant(int width, double secondSpread)
    {
        var random = new Random(1);
        double[] Draw(bool isSecond)
        {
            double shared = Normal.Sample(random, 0, 1);
            return [.. Enumerable.Range(0, width).Select(j => Math.Pow(10, j) * (
                ((shared + Normal.Sample(random, 0, 1)) * (isSecond ? secondSpread : 1)) + (isSecond && j == 0 ? 9 : 0)))];
        }

        int[] labels = [.. Enumerable.Range(0, 2 * Count).Select(i => i % 3 / 2)];
        double[][] rows = [.. labels.Select(label => Draw(label == 1))];
        var family = new TableFamily { RowWeight = 1, Covariance = CovarianceShape.Full, HasNoiseComponent = false };
        Trial trial = Trial.Start(Sample(rows).Encode(new Warp?[width], false), family, 2, labels, _workers);

        int[] assigned = trial.Assign(_workers);
        Matrix<double>[] parts =
            [.. ((int[])[0, 1]).Select(k => CreateMatrix.DenseOfRowArrays(rows.Where((_, i) => assigned[i] == k)))];
        static Vector<double> Mean(Matrix<double> part) => part.ColumnSums() / part.RowCount;
        static Matrix<double> Scatter(Matrix<double> part) =>
            part.TransposeThisAndMultiply(part) - (Mean(part).OuterProduct(Mean(part)) * part.RowCount);
        Vector<double> direction = (Scatter(parts[0]) + Scatter(parts[1])).Solve(Mean(parts[1]) - Mean(parts[0]));
        (Vector<double> a, Vector<double> b) = (parts[0] * direction, parts[1] * direction);

        Close.To(
            2 * (b.Mean() - a.Mean()) / (a.StandardDeviation() + b.StandardDeviation()),
            new Separation(trial, _workers).Between(([0], [1])), 1e-3);
    }

    private static double[] Quantiles(Func<double, double> inverse) =>
        [.. Enumerable.Range(0, Count).Select(i => inverse((i + 0.5) / Count))];

    private static double NormalBic(double[] values) =>
        (2 * Math.Log(Count)) + (Count * Math.Log(2 * Math.PI * Math.E * values.PopulationVariance()));

    private TableSample Sample(double[][] rows, double weight = 1)
    {
        var block = new RowBlock(rows[0].Length);
        Array.ForEach(rows, row => block.Add(new Row(row), weight));
        return new TableSample(new TableFamily { RowWeight = 1 }, block.All, [], _workers);
    }

    private Trial One(EncodedSample sample, double weight = 1) =>
        Trial.Start(sample, new TableFamily { RowWeight = weight, HasNoiseComponent = false }, 1, new int[Count], _workers)
            .Advance(3, _workers);
}
