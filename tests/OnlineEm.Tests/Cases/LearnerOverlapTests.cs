namespace OnlineEm.Tests.Cases;

/// <summary>Calls from a second thread while the first is held inside an M-step, part of the way through a block.</summary>
public class LearnerOverlapTests
{
    [Theory]
    [InlineData("snapshot")]
    [InlineData("checkpoint")]
    [InlineData("row")]
    [InlineData("block")]
    public void A_call_during_a_block_acts_as_if_it_came_after_it(string call)
    {
        using var folder = new TemporaryFolder();
        var family = new InterruptibleFamily();
        double[] rows = Generate.Groups(1, 2500, 1, 0.1, 5);
        Mixture start = family.Fit([1, 2, 3, 4], 1, new() { NumberOfClusters = 1 });
        MixtureLearner alone = new(start),
            shared = new(start);
        alone.LearnRows(rows);
        byte[] expected = Call(alone),
            found = null;

        Exception error = null;
        var caller = new Thread(() => error = Record.Exception(() => found = Call(shared))) { IsBackground = true };
        Mixture before = shared.Current;
        family.InNextMStep = () =>
        {
            Assert.Same(before, CurrentOnAnotherThread(shared));
            caller.Start();
            SpinWait.SpinUntil(() => !caller.IsAlive || caller.ThreadState.HasFlag(ThreadState.WaitSleepJoin));
        };
        shared.LearnRows(rows);
        caller.Join();

        Assert.Null(error);
        Assert.Equal(expected, found);
        Assert.Equal(alone.Snapshot().ToBytes(), shared.Snapshot().ToBytes());

        byte[] Call(MixtureLearner learner)
        {
            switch (call)
            {
                case "checkpoint":
                    learner.SaveCheckpoint(folder["learner"]);
                    return File.ReadAllBytes(folder["learner"]);
                case "row":
                    learner.Learn([70]);
                    break;
                case "block":
                    learner.LearnRows([70, 80]);
                    break;
            }

            return learner.Snapshot().ToBytes();
        }
    }

    // Current must not wait for learning. The time limit only keeps a failure from hanging the run.
    private static Mixture CurrentOnAnotherThread(MixtureLearner learner)
    {
        Mixture current = null;
        var reader = new Thread(() => current = learner.Current) { IsBackground = true };
        reader.Start();
        Assert.True(reader.Join(TimeSpan.FromMinutes(2)), "Current waited for the learner.");
        return current;
    }

    /// <summary>The exponential distribution, with a hook in its M-step.</summary>
    private sealed class InterruptibleFamily() : CustomFamily("interruptible", "values above 0", "mean")
    {
        private Action _hook;

        public Action InNextMStep
        {
            set => _hook = value;
        }

        protected override bool IsInSupport(double value) => value > 0;

        protected override double GetStatistics(double value, Span<double> statistics)
        {
            statistics[0] = value;
            return 0;
        }

        protected override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
        {
            natural[0] = -1 / parameters[0];
            return Math.Log(parameters[0]);
        }

        protected override void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters)
        {
            Interlocked.Exchange(ref _hook, null)?.Invoke();
            parameters[0] = statistics[0];
        }

        protected override double Sample(ReadOnlySpan<double> parameters, Random random) =>
            -parameters[0] * Math.Log(1 - random.NextDouble());
    }
}
