using OnlineEm.Kernels;

namespace OnlineEm.Tests.Kernels;

/// <summary>The kernels for sparse rows, against plain loops.</summary>
public class SparseKernelTests
{
    private const int Columns = 40;

    private readonly Random _random = new(1);

    public static TheoryData<int, int> Sizes => Cross.Of<int, int>(KernelTests.Widths, [1, 2, 3, 7, 8, 15, 21]);

    [Theory]
    [MemberData(nameof(Sizes))]
    public void A_row_is_scattered_to_one_some_or_all_of_the_components(int lanes, int count)
    {
        double[] sums = new double[Columns * count], expected = new double[sums.Length];
        for (int cells = 0; cells < 12; cells++)
        {
            (int[] columns, double[] values) = (Some(cells), Generate.Normals(_random, cells));
            double[] masses =
                [.. Enumerable.Range(0, count).Select(_ => _random.Next(3) <= cells % 3 ? _random.NextDouble() : 0)];
            KernelTests.Of(lanes).SparseScatter(values, columns, masses, sums);
            for (int i = 0; i < cells * count; i++)
            {
                expected[(columns[i / count] * count) + (i % count)] += values[i / count] * masses[i % count];
            }
        }

        Close.To(expected, sums, 1e-13);
        Assert.Throws<InvalidOperationException>(() =>
            KernelTests.Of(lanes).SparseScatter([1], [Columns], [.. Enumerable.Repeat(1.0, count)], sums));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Counts_are_summed_with_their_log_factorials(int lanes, int tens)
    {
        double[] counts = _random.GetItems<double>([0, 1, 1, 1, 2, 3, 0.25, 2.5, 4, 300, 3e9], 10 * tens);
        double[] table = [0, 0, Math.Log(2), Math.Log(6)];
        static double LogFactorial(double x) => MathNet.Numerics.SpecialFunctions.GammaLn(x + 1);
        (double total, double terms) = KernelTests.Of(lanes).SumCounts(counts, table, LogFactorial);

        Close.To([counts.Sum(), counts.Sum(LogFactorial)], [total, terms], 1e-14);
        Close.To(terms, KernelTests.Of(lanes).SumCounts([double.NaN, .. counts, double.NaN], table, LogFactorial).Terms, 1e-14);
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(9, 1e-9)]
    [InlineData(20, 1e7)]
    public void A_row_in_single_precision_is_scored_against_the_other_rows(int clusters, float unit)
    {
        int padded = SparseSingles.Padded(clusters);
        (float[] counts, double[] others) = (new float[Columns * padded], new double[Columns * padded]);
        for (int cells = 0; cells < 20; cells++)
        {
            (int Column, float Value)[] row = [.. Some(cells).Select((j, i) => (j, unit * (i < 9 ? 1 : 1 + (i % 3))))];
            float[] own = [.. Enumerable.Range(0, padded).Select(_ => _random.NextSingle())], scores = new float[padded];
            SparseSingles.Scatter(row, own, counts);
            SparseSingles.AddLogs(row, own, counts, unit / 2, 1 / unit, scores);
            for (int k = 0; k < padded; k++)
            {
                double expected = row.Sum(cell => cell.Value / unit * Math.Log(others[(cell.Column * padded) + k] + (unit / 2)));
                Assert.Equal(expected, scores[k], 1e-5 * (1 + cells + Math.Abs(expected)));
                Array.ForEach(row, cell => others[(cell.Column * padded) + k] += cell.Value * own[k]);
            }
        }
    }

    private int[] Some(int count) => [.. Enumerable.Range(0, Columns).OrderBy(_ => _random.Next()).Take(count).Order()];
}
