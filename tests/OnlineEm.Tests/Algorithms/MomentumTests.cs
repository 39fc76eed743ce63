using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Tests.Algorithms;

public class MomentumTests
{
    [Fact]
    public void An_extrapolation_that_overshoots_is_undone()
    {
        double[] rows = Generate.Blobs(1, 500, 2, 3, separation: 1);
        var block = new RowBlock(2);
        Array.ForEach([.. rows.Chunk(2)], row => block.Add(new Row(row), 1));
        var ascent = new Ascent(PlainGaussianEm.Start(rows, 2, 3).Model.Clone(), accelerated: true);
        var workers = Workers.For(1, default);
        for (int pass = 0; pass < 60; pass++)
        {
            ascent.Pass(block.All, workers);
            Mixture best = Mixture.Of(MixtureState.Unfitted(ascent.BestModel(workers).Clone()));
            Close.To(rows.Chunk(2).Sum(row => best.LogDensity(row)), ascent.Trace[^1]);
        }

        double[] gains = [.. ascent.Trace.Zip(ascent.Trace.Skip(1), (before, after) => after - before)];
        Assert.All(gains, gain => Assert.True(gain >= -1e-9, $"The log-likelihood fell by {-gain}."));

        // A pass that was undone gains exactly nothing. Without one, this test would prove nothing.
        Assert.Contains(0.0, gains);
    }
}
