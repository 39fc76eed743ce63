using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Tests;

/// <summary>Numbers that are no observations: totals and sentinels.</summary>
public sealed class StrayValueTests : TableTestBase
{
    [Theory]
    [InlineData(8, "")]
    [InlineData(8, "Total")]
    [InlineData(2500, "all of them")]
    public void Sums_are_left_out_wherever_they_stand(int count, string label)
    {
        var random = new Random(count);
        double[][] rows = [.. Enumerable.Range(0, 2 * count).Select(_ => new[] { 20 + random.NextDouble(), random.Next(90) })];
        (double[][] first, double[][] second) = (rows[..count], rows[count..]);
        IEnumerable<string> Lines(double[][] part) => part.Select(row => $"c{random.Next()},{row[0]},{row[1]}");
        string Sums(double[][] part) => $"{label},{part.Sum(row => row[0]):F2},{part.Sum(row => row[1])}";
        string[][] bodies =
        [
            [.. Lines(rows), Sums(rows)],
            [Sums(rows), .. Lines(rows)],
            [.. Lines(first), Sums(first), .. Lines(second), Sums(second), Sums(rows)],
            [.. Lines(rows), $"{label},{rows.Average(row => row[0]):F2},{rows.Sum(row => row[1])}"],
        ];
        foreach (string[] body in bodies)
        {
            using TableFile table = Open(["name,age,spend", .. body]);
            Assert.Equal(rows, Read(table));
            Assert.Contains("--keep-totals", Assert.Single(table.Notes()));
            using TableFile kept = Open(["name,age,spend", .. body], new() { KeepsTotals = true });
            Assert.Equal(body.Length, Read(kept).Length);
        }
    }

    [Fact]
    public void A_sum_of_dates_does_not_make_them_quantities()
    {
        int[] dates = [.. Enumerable.Range(20240101, 9)];
        using TableFile table = Open(["day,x", .. dates.Select(date => $"{date},1.5"), $"{dates.Sum()},13.5"]);
        Assert.Equal(Enumerable.Repeat<double[]>([1.5], 9), Read(table));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Counts_heavy_tails_and_growth_are_not_taken_for_sums(int width)
    {
        var random = new Random(width);
        Func<int, double>[] laws =
        [
            _ => random.Next(2) * random.Next(2),
            _ => Math.Floor(-2 * Math.Log(random.NextDouble())),
            _ => Math.Round(1 / random.NextDouble(), 2),
            _ => Math.Round(random.NextDouble() - 0.5, 1),
            i => Math.Pow(2, i),
            i => Math.Pow(2, 40 - i),
            i => i * i,
        ];
        foreach (Func<int, double> law in laws.SelectMany(law => Enumerable.Repeat(law, 30)))
        {
            using TableFile table = Open(
                Enumerable.Range(0, 41).Select(i => string.Join(',', Enumerable.Range(0, width).Select(j => law(i)))),
                new() { HasHeader = false, Separator = ',' }
            );
            Assert.Equal(41, Read(table).Length);
        }
    }

    [Theory]
    [InlineData(18, 80, -999, true)]
    [InlineData(0, 90_000, -999, true)]
    [InlineData(-20, 40, -99.9, true)]
    [InlineData(-5, 40, -200, true)]
    [InlineData(0, 800, -1, true)]
    [InlineData(18, 80, 9999, true)]
    [InlineData(1, 6, 99, true)]
    [InlineData(18, 95, 99, false)]
    [InlineData(100, 900, 999, false)]
    [InlineData(0, 5, -1, false)]
    [InlineData(500, 600, 0, false)]
    [InlineData(-900, 900, -999, false)]
    [InlineData(18, 80, 5000, false)]
    public void A_sentinel_is_pointed_out_however_late_it_comes(int least, int most, double odd, bool isSentinel)
    {
        var random = new Random(1);
        string[] lines = ["x", .. Enumerable.Range(0, 2500).Select(i => $"{(i > 2490 ? odd : random.Next(least, most))}")];
        using TableFile table = Open(lines);
        Assert.Equal(odd, Read(table)[^1][0]);
        Assert.Equal(isSentinel ? [true] : [], table.Notes().Select(note => note.Contains($"--missing {odd}.")));
        using TableFile marked = Open(lines, new() { Missing = [$"{odd}"] });
        Assert.Equal(double.NaN, Read(marked)[^1][0]);
        Assert.Empty(marked.Notes());
    }
}
