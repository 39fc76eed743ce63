using MathNet.Numerics.Distributions;
using OnlineEm.Families.Table;
using OnlineEm.Results;

namespace OnlineEm.Tests.Families;

/// <summary>A table mixture of known parameters against closed forms, quadrature and its own draws.</summary>
/// <remarks>A row is a plain number, a category and a skewed number. Components 0 and 1 of the three are one cluster.</remarks>
public class TableDensityTests
{
    private static readonly double[] Weights = [0.4, 0.25, 0.35];

    // [components][the skewed and the plain number's encoded means, then their covariance matrix].
    private static readonly double[][] Normals =
        [[-1, 0.5, 0.5, 0.3, 0.3, 0.8], [0, 1, 0.3, -0.1, -0.1, 0.4], [1.5, -2, 0.6, 0, 0, 0.2]];

    // The last two values share the third level.
    private static readonly double[] Values = [7, 2, 5, 9];
    private static readonly double[][] Shares = [[0.7, 0.2, 0.1], [0.1, 0.5, 0.4], [0.3, 0.1, 0.6]];

    [Theory]
    [InlineData(1, -3, 0.5)]
    [InlineData(-1, -2000, 40)]
    [InlineData(1, 1e-6, 1e-7)]
    public void A_warp_has_the_inverse_and_the_slope_that_it_states(double sign, double origin, double width)
    {
        var warp = new Warp(sign, origin, width);
        foreach (double z in (double[])[-300, -1, 0, 0.2, 4, 1e5])
        {
            double value = sign * (origin + (width * z)), step = 1e-5 * width * (1 + Math.Abs(z));
            Close.To(Math.Log(z + Math.Sqrt((z * z) + 1)), warp.Apply(value));
            Close.To(value / width, warp.Invert(warp.Apply(value)) / width);
            Close.To(1, sign * (warp.Apply(value + step) - warp.Apply(value - step)) / (2 * step) / warp.Slope(value), 1e-7);
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 0.1)]
    public void The_density_is_the_closed_form_and_a_missing_cell_is_integrated_out(int sign, double noise)
    {
        TableMixture mixture = Known(sign, noise);
        foreach (double[] row in
            from plain in (double[])[41, 52.5, 900, double.NaN]
            from category in (double[])[7, 9, double.NaN]
            from skewed in (double[])[-6, 3, 5.5, double.NaN]
            where noise > 0 || (plain != 900 && skewed != -6)
            select (double[])[plain, category, sign * skewed])
        {
            double[] joints = [.. Weights.Select((weight, k) => (1 - noise) * weight * Component(k, row, sign))];
            double outlying = noise * Noise(row, sign), density = joints.Sum() + outlying;
            Close.To(Math.Log(density), mixture.LogDensity(row));
            Close.To(outlying / density, mixture.GetNoiseProbability(row));
            double[] logDensity = new double[1], posteriors = new double[2];
            mixture.ScoreRows(row, logDensity, posteriors);
            Close.To(Math.Log(density), logDensity[0]);
            if (joints.Sum() > 1e-200)
            {
                Close.To(joints[2] / joints.Sum(), posteriors[1]);
            }
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 0.1)]
    public void The_density_sums_to_1(int sign, double noise)
    {
        // The midpoint rule, after substitutions that reach far into the tails. The skewed number stops at about e^600.
        const double Reach = 600;
        static (double Point, double Weight)[] Nodes(double scale, double reach, int count) =>
        [
            .. from i in Enumerable.Range(0, count)
               let step = 2 * Math.Asinh(reach / scale) / count
               let u = step * (i + 0.5 - (count / 2.0))
               select (scale * Math.Sinh(u), scale * Math.Cosh(u) * step),
        ];
        TableMixture mixture = Known(sign, noise);
        (double Point, double Weight)[] plains = Nodes(10, 1e8, 220), logs = Nodes(0.5, Reach, 90);

        double total = (
            from log in logs
            from plain in plains
            from value in Values
            select Math.Exp(mixture.LogDensity([50 + plain.Point, value, sign * ((0.5 * Math.Sinh(3 + log.Point)) - 1)]))
                * 0.5 * Math.Cosh(3 + log.Point) * log.Weight * plain.Weight).Sum();

        Close.To(1 - (noise * 2 * Cauchy.CDF(0, 10 * 0.2, -Reach)), total, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_clusters_figures_are_those_of_the_rows_drawn_from_it(int sign)
    {
        TableMixture mixture = Known(sign, 0);
        int[] clusters = new int[60_000];
        double[][] drawn = [.. mixture.Sample(clusters.Length, new Random(1), clusters).Chunk(3)];
        for (int cluster = 0; cluster < 2; cluster++)
        {
            double[][] rows = [.. drawn.Where((_, i) => clusters[i] == cluster)];
            foreach (int j in (int[])[0, 2])
            {
                double mean = rows.Average(row => row[j]), deviation = Math.Sqrt(rows.Average(row => Math.Pow(row[j] - mean, 2)));
                Close.To(0, (mixture.GetMeans(cluster)[j] - mean) / deviation, 0.03);
                Close.To(1, mixture.GetStandardDeviations(cluster)[j] / deviation, 0.025);
            }

            double Share(params double[] values) => rows.Average(row => values.Contains(row[1]) ? 1 : 0);
            Close.To([Share(7), Share(2), Share(5, 9)], mixture.GetLevelShares(cluster, 1), 0.015);
        }
    }

    private static TableMixture Known(int sign, double noise)
    {
        var encoding = new TableEncoding(
        [
            new(ColumnModel.Number, 1) { Scale = (50, 4) },
            new(ColumnModel.Category, 2) { LevelDetails = [3, 0.5, 0.3, 0.2, .. Values] },
            new(ColumnModel.SkewedNumber, 0) { Warp = new Warp(sign, -1, 0.5), Scale = (3, 0.2) },
        ]);
        var family = new TableFamily { Covariance = CovarianceShape.Full, HasNoiseComponent = noise > 0 };
        double[] numbers = [.. Weights, .. Normals.Concat(Shares).SelectMany(one => one), .. noise > 0 ? [noise] : (double[])[]];
        MixtureState state = MixtureState.Unfitted(family.CreateModel(encoding.ToScales(), 3).Load(numbers));
        return (TableMixture)Mixture.Of(state with { Groups = [0, 0, 1] });
    }

    // The two numbers on the encoded scale, and the product of the slopes of those that are present.
    private static (double Skewed, double Plain, double Jacobian) Encode(double[] row, int sign)
    {
        double z = ((sign * row[2]) + 1) / 0.5, slope = 1 / (0.2 * 0.5 * Math.Sqrt(1 + (z * z)));
        return ((Math.Asinh(z) - 3) / 0.2, (row[0] - 50) / 4, OrOne(slope) * (double.IsNaN(row[0]) ? 1 : 0.25));
    }

    private static double Component(int k, double[] row, int sign)
    {
        ((double x, double y, double jacobian), double[] p) = (Encode(row, sign), Normals[k]);
        (double mean, double variance) =
            double.IsNaN(x) ? (p[1], p[5]) : (p[1] + (p[3] / p[2] * (x - p[0])), p[5] - (p[3] * p[3] / p[2]));
        return OrOne(Normal.PDF(p[0], Math.Sqrt(p[2]), x)) * OrOne(Normal.PDF(mean, Math.Sqrt(variance), y))
            * jacobian * Probability(Shares[k], row[1]);
    }

    private static double Noise(double[] row, int sign)
    {
        (double x, double y, double jacobian) = Encode(row, sign);
        return OrOne(Cauchy.PDF(0, 10, x)) * OrOne(Cauchy.PDF(0, 10, y)) * jacobian * Probability([0.5, 0.3, 0.2], row[1]);
    }

    private static double Probability(double[] shares, double value) =>
        value switch { 7 => shares[0], 2 => shares[1], 5 or 9 => shares[2] / 2, _ => 1 };

    private static double OrOne(double factor) => double.IsNaN(factor) ? 1 : factor;
}
