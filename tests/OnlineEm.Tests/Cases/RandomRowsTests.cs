using OnlineEm.Rows;

namespace OnlineEm.Tests.Cases;

/// <summary>Samples and shuffles must favour no row. A fit hides a bias in them, so they are counted directly.</summary>
public class RandomRowsTests
{
    [Fact]
    public void Every_part_of_a_stream_has_the_same_share_of_a_sample()
    {
        int[] counts = new int[10];
        for (int seed = 0; seed < 50; seed++)
        {
            var sample = new RowSample(memoryBudget: 20_000, sparse: false, Draw.Generator(seed));
            for (int position = 0; position < 10_000; position++)
            {
                sample.Offer(new Row([position / 1000]), 1);
            }

            Array.ForEach(sample.Rows.Cells.ToArray(), tenth => counts[(int)tenth]++);
        }

        AssertUniform(counts);
    }

    [Fact]
    public void A_shuffle_gives_every_order_equally_often()
    {
        var block = new RowBlock(1);
        Array.ForEach([0.0, 1, 2], value => block.Add(new Row([value]), 1));
        Random random = Draw.Generator(1);
        int[] counts =
        [
            .. Enumerable
                .Range(0, 12_000)
                .Select(_ => new RowShuffle(block, random).Deal(3))
                .CountBy(dealt => (dealt[0].Values[0], dealt[1].Values[0], dealt[2].Values[0]))
                .Select(order => order.Value),
        ];
        Assert.Equal(6, counts.Length);
        AssertUniform(counts);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.25, 3)]
    [InlineData(1 + 1e-15, 3)]
    public void A_draw_never_lands_on_a_mass_of_zero(double point, int expected) =>
        Assert.Equal(expected, Draw.Index([0, 0.25, 0, 0.75, 0], point));

    // Four standard deviations of a Poisson count.
    private static void AssertUniform(int[] counts) =>
        Assert.All(counts, count => Assert.Equal(counts.Average(), count, 4 * Math.Sqrt(counts.Average())));
}
