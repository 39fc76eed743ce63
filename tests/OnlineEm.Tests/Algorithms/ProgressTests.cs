using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Tests.Algorithms;

/// <summary>Interim reports and cancellation. Nothing is timed: the work waits for a report, or counts its steps.</summary>
public class ProgressTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20), Instant = TimeSpan.FromMilliseconds(1);
    private static readonly double[] Rows = [.. Enumerable.Range(1, 600).Select(i => i * (i % 2 == 0 ? 1.0 : 50))];

    [Theory]
    [InlineData(false, TrainingStage.Searching)]
    [InlineData(true, TrainingStage.Selecting)]
    public void A_fit_that_stalls_before_its_first_pass_says_what_it_is_doing(bool selects, TrainingStage stage)
    {
        using var heard = new ManualResetEventSlim();
        (List<TrainingProgress> interim, List<int> passes) = ([], []);
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Selection = selects ? new ModelSelection(1, 2) : null,
            Seed = 0,
            Progress = new Listener(report => passes.Add(report.Pass), report =>
            {
                if (report.Stage != TrainingStage.Reading)
                {
                    interim.Add(report);
                    heard.Set();
                }
            }),
        };
        new HookedFamily(() => Assert.True(heard.Wait(Patience))).Fit(Rows, 1, options);

        Assert.Equal((stage, 1, double.NaN), (interim[0].Stage, interim[0].Pass, interim[0].MeanLogLikelihood));
        Assert.Equal([1, 2], passes.Take(2));
    }

    [Fact]
    public void A_source_that_stalls_is_reported_first_as_reading_and_then_as_fitting()
    {
        using var heard = new AutoResetEvent(false);
        (var stages, int readings, int stalled) = (new List<TrainingStage>(), 0, 0);
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            MemoryBudget = 2000,
            Progress = new Listener(_ => { }, report =>
            {
                if (Interlocked.Exchange(ref stalled, 0) == 1)
                {
                    stages.Add(report.Stage);
                    heard.Set();
                }
            }),
        };
        SpanRows.Use(Rows, 1, default, open => new TrainingJob(new GaussianFamily(), options).Fit(() =>
        {
            Assert.True(++readings > 2 || Interlocked.Exchange(ref stalled, 1) == 1 || heard.WaitOne(Patience));
            return open();
        }, 1));

        Assert.Equal([TrainingStage.Reading, TrainingStage.Fitting], stages);
    }

    [Fact]
    public void Reports_come_one_at_a_time_repeat_the_latest_pass_and_stop_with_the_work()
    {
        (int inside, int overlaps, var reports) = (0, 0, new List<TrainingProgress>());
        void Hear(TrainingProgress report)
        {
            Interlocked.Add(ref overlaps, Interlocked.Increment(ref inside) - 1);
            reports.Add(report);
            Thread.Sleep(3);
            Interlocked.Decrement(ref inside);
        }

        var heartbeat = new Heartbeat(new Listener(Hear, Hear), Instant) { Stage = TrainingStage.Searching };
        heartbeat.During(() =>
        {
            for (int pass = 1; pass <= 5; pass++)
            {
                heartbeat.EndPass(pass, -pass);
                Assert.True(SpinWait.SpinUntil(() => Volatile.Read(ref inside) > 0, Patience));
            }

            return 0;
        });
        (int stillInside, int count) = (inside, reports.Count);
        Thread.Sleep(30);

        Assert.Equal((0, 0, count), (overlaps, stillInside, reports.Count));
        Assert.Equal(
            Enumerable.Range(1, 5).SelectMany(pass =>
                new[] { (TrainingStage.EndOfPass, pass, -1.0 * pass), (TrainingStage.Fitting, pass, -1.0 * pass) }),
            reports.SkipWhile(one => one.Stage == TrainingStage.Searching)
                .Select(one => (one.Stage, one.Pass, one.MeanLogLikelihood)).Distinct());
    }

    [Fact]
    public void What_the_listener_throws_at_an_interim_report_comes_out_of_the_fit()
    {
        using var heard = new ManualResetEventSlim();
        var heartbeat = new Heartbeat(new Listener(_ => { }, _ =>
        {
            heard.Set();
            throw new TimeoutException();
        }), Instant);
        Assert.Throws<TimeoutException>(() => heartbeat.During(() => heard.Wait(Patience)));
    }

    [Theory]
    [InlineData("fit", 1)]
    [InlineData("fit", 2)]
    [InlineData("select", 2)]
    [InlineData("update", 1)]
    public void Wherever_it_is_cancelled_each_thread_ends_within_one_cluster_of_an_M_step(string work, int threads)
    {
        (int steps, int last, CancellationTokenSource cancellation) = (0, int.MaxValue, null);
        var family = new HookedFamily(() =>
        {
            lock (Rows)
            {
                if (++steps == last)
                {
                    cancellation.Cancel();
                }
            }
        });
        Mixture start = family.Fit(Rows, 1, new() { NumberOfClusters = 6, Seed = 0, NumberOfStarts = 1 });
        Mixture Run(CancellationToken token) => work == "update"
            ? start.Update([.. Rows, .. Rows, .. Rows], options: new() { CancellationToken = token })
            : family.Fit(Rows, 1, new()
            {
                NumberOfClusters = 6,
                Selection = work == "select" ? new ModelSelection(5, 6) : null,
                NumberOfStarts = 2,
                NumberOfThreads = threads,
                MaximumNumberOfPasses = 5,
                Seed = 0,
                CancellationToken = token,
            });

        steps = 0;
        Run(default);
        int all = steps;
        for (int tenth = 0; tenth < 10; tenth++)
        {
            using (cancellation = new CancellationTokenSource())
            {
                (steps, last) = (0, 1 + (all * tenth / 10));
                Assert.ThrowsAny<OperationCanceledException>(() => Run(cancellation.Token));
                Assert.InRange(steps - last, 0, threads - 1);
            }
        }

        // The token does not outlive the fit on any of its threads.
        Parallel.For(0, 4, _ => Assert.Equal(start.Weights, start.State.Model.Clone().Weights));
    }

    [Fact]
    public void Measuring_columns_can_be_cancelled()
    {
        var rows = new RowBlock(1);
        rows.Add(new Row([1.0]), 1);
        Assert.ThrowsAny<OperationCanceledException>(() =>
        {
            using Interruption.Scope scope = Interruption.By(new CancellationToken(canceled: true));
            ColumnScales.Measure(rows.All, new RowShuffle(rows, new Random(0)));
        });
    }

    /// <summary>Exponential clusters, with a call in each one's M-step.</summary>
    private sealed class HookedFamily(Action inMStep) : CustomFamily("hooked", "values above 0", "mean")
    {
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
            inMStep();
            parameters[0] = statistics[0];
        }

        protected override double Sample(ReadOnlySpan<double> parameters, Random random) =>
            -parameters[0] * Math.Log(1 - random.NextDouble());
    }
}
