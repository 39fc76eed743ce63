using OnlineEm.Orleans.Coordination;
using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Tests;

public sealed class PartTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(10)]
    [InlineData(12)]
    public void Parts_of_two_different_answers_are_never_mixed(int length)
    {
        var parts = new PartCollector();
        Assert.Null(parts.Add(new Parcel(new byte[10]).Cut(0, 4)));

        byte[] other = [.. Enumerable.Range(1, length).Select(i => (byte)i)],
            whole = null;
        for (int calls = 0; whole is null && calls < 10; calls++)
        {
            whole = parts.Add(new Parcel(other).Cut(parts.Received, 4));
        }

        Assert.Equal(other, whole);
    }

    [Fact]
    public async Task A_long_backlog_of_passes_comes_in_parts_and_before_the_outcome()
    {
        // With no settings the run fails at once, which is an outcome too.
        var job = new Job([], Task.CompletedTask, openCheckpoint: null, route: null, limit: null);
        await Assert.ThrowsAsync<EndOfStreamException>(() => job.Model);
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Algorithm = new MiniBatchEm(),
            Seed = 0,
            Tolerance = 0,
            MaximumNumberOfPasses = 250,
            Progress = job,
        };
        Mixture fitted = new GaussianFamily().Fit(Generate.Groups(1, 50, 1, 1, 0, 2), 1, options);

        var heard = new List<int>();
        JobStatus status;
        do
        {
            status = job.Status(heard.Count, modelOffset: 0, partBytes: 3200);
            Assert.InRange(status.NewPasses.Length, 1, 100);
            heard.AddRange(status.NewPasses.Select(news => news.Pass));
        } while (status.Model.IsPending);
        Assert.Equal(Enumerable.Range(1, fitted.Report.LogLikelihoodTrace.Count), heard);
    }
}
