using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OnlineEm.Orleans.Shards;
using Orleans.Configuration;
using static OnlineEm.Orleans.Tests.TestRows;

namespace OnlineEm.Orleans.Tests;

public sealed class FailureTests
{
    private const int Passes = 12;
    private static readonly double[] Rows = Generate.Blobs(1, 6000, 2, 3, separation: 1);
    private static readonly ShardOptions NoMemory = new() { MemoryBudget = 0 };

    [Fact]
    public async Task Requests_and_replies_that_are_lost_count_once()
    {
        await using var cluster = new LocalCluster();
        var random = new Random(1);
        int losses = 0,
            mostLosses = 0;
        await cluster.AddSiloAsync(Open, NoMemory, silo => silo.AddOutgoingGrainCallFilter(async call =>
            {
                int fate;
                lock (random)
                {
                    fate = call.MethodName is "Expect" or "Watch" && losses < mostLosses ? random.Next(8) : -1;
                    losses += fate is 0 or 1 ? 1 : 0;
                }

                await (fate == 0 ? Task.CompletedTask : call.Invoke());
                await (fate is 0 or 1 ? Task.FromException(new TimeoutException()) : Task.CompletedTask);
            }));
        string[] shards = Split(Rows, 2, 3);
        byte[] undisturbed = await Fit(cluster, shards);

        mostLosses = 12;
        var heard = new List<int>();
        Assert.Equal(undisturbed, await Fit(cluster, shards, heard.Add));
        Assert.Equal(12, losses);
        Assert.Equal(Enumerable.Range(1, Passes + 1), heard);
    }

    [Fact]
    public async Task A_shard_that_no_silo_can_read_fails_the_job_by_name_and_a_second_call_goes_on_from_the_checkpoint()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open, NoMemory);
        await cluster.AddSiloAsync(Open, NoMemory);
        int readings = 0,
            mostReadings = int.MaxValue;
        IEnumerable<double[]> Failing() =>
            Rows.Chunk(2)
                .Select((row, i) => i == 0 && ++readings > mostReadings ? throw new IOException("The disk is gone.") : row);
        string[] shards = [Add(() => View(Failing(), 2)), .. Split(Rows, 2, 2)];

        // One reading counts the rows, one samples them, and one measures the final model.
        byte[] undisturbed = await Fit(cluster, shards);
        Assert.Equal(Passes + 3, readings);

        async Task<int> ReadingsAfterFailing(Func<Task> meanwhile)
        {
            (readings, mostReadings) = (0, 2 + 9);
            string message = (await Assert.ThrowsAsync<InvalidOperationException>(() => Fit(cluster, shards))).Message;
            Assert.StartsWith($"No silo can read the shard '{shards[0]}'. The disk is gone.", message);
            await meanwhile();
            (readings, mostReadings) = (0, int.MaxValue);
            Assert.Equal(undisturbed, await Fit(cluster, shards));
            return readings;
        }

        Assert.Equal(Passes + 3 - 9, await ReadingsAfterFailing(() => Task.CompletedTask));
        Assert.Equal(Passes + 3, await ReadingsAfterFailing(() => cluster.Grains.DiscardMixtureJobAsync("job")));
        Assert.Contains(
            "'unknown'. None offers it.",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => Fit(cluster, [shards[1], "unknown"]))).Message
        );
    }

    [Fact]
    public async Task Rows_that_change_are_noticed_and_their_old_checkpoint_is_not_used()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open, NoMemory);
        int readings = 0;
        IEnumerable<double[]> Changing() => Rows.Chunk(2).Select((row, i) => i == 77 && ++readings > 6 ? [9, 9] : row);
        string[] shards = [Add(() => View(Changing(), 2))];
        Assert.Contains(
            "changed between two readings",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => Fit(cluster, shards))).Message
        );

        // Success deletes the checkpoint, so the second of these starts from nothing.
        Assert.Equal(await Fit(cluster, shards), await Fit(cluster, shards));
    }

    [Fact]
    public async Task Shards_go_to_the_silos_that_can_read_them_and_move_when_one_stops()
    {
        await using var cluster = new LocalCluster();
        string[] shards = Split(Rows, 2, 4);
        var stopped = new TaskCompletionSource();
        var reached = new TaskCompletionSource();
        await cluster.AddSiloAsync(id => id == shards[0] ? Open(id) : null);
        await cluster.AddSiloAsync(id => id == shards[0] ? null : Open(id));
        byte[] undisturbed = await Fit(cluster, shards);

        int openings = 0;
        IHost leaving = await cluster.AddSiloAsync(
            id =>
            {
                if (Interlocked.Increment(ref openings) == 10)
                {
                    reached.SetResult();
                    stopped.Task.Wait();
                }

                return Open(id);
            },
            NoMemory
        );
        Task<byte[]> fitting = Fit(cluster, shards);
        await await Task.WhenAny(reached.Task, fitting);
        Assert.False(fitting.IsCompleted);
        await Task.Run(() => leaving.StopAsync());
        Assert.Equal(undisturbed, await fitting);
        stopped.SetResult();
    }

    [Fact]
    public async Task A_shard_may_take_far_longer_than_the_call_timeout()
    {
        await using var cluster = new LocalCluster();
        int timeouts = 0,
            readings = 0;
        await cluster.AddSiloAsync(Open, NoMemory, silo =>
            silo.Configure<SiloMessagingOptions>(options =>
                    options.ResponseTimeout = options.ResponseTimeoutWithDebugger = TimeSpan.FromSeconds(4)
                )
                .AddOutgoingGrainCallFilter(call =>
                    call.Invoke().ContinueWith(done => timeouts += done.IsFaulted ? 1 : 0, TaskScheduler.Default)
                )
        );
        IEnumerable<double[]> Slow()
        {
            Thread.Sleep(++readings == 4 ? 9000 : 0);
            foreach (double[] row in Rows.Chunk(2))
            {
                yield return row;
            }
        }

        await Fit(cluster, [Add(() => View(Slow(), 2))]);
        Assert.Equal((0, Passes + 3), (timeouts, readings));
    }

    [Fact]
    public async Task Cancelling_stops_the_silos_work_and_frees_their_memory()
    {
        await using var cluster = new LocalCluster();
        ShardHost host = (await cluster.AddSiloAsync(Open)).Services.GetRequiredService<ShardHost>();
        string[] shards = Split(Rows, 2, 2);
        using var cancellation = new CancellationTokenSource();
        var running = new TaskCompletionSource();
        Task endless = Trainer(Options(int.MaxValue, _ => running.TrySetResult()))
            .FitAsync(cluster.Grains, "job", shards, cancellation.Token);
        await await Task.WhenAny(running.Task, endless);
        Assert.Equal(6000 * 28, host.BytesKept);
        Assert.Contains(
            "running with other settings",
            (await Assert.ThrowsAsync<ArgumentException>(() => Fit(cluster, shards))).Message
        );

        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => endless);
        Assert.True(SpinWait.SpinUntil(() => host.BytesKept == 0 && host.Held.IsEmpty, TimeSpan.FromMinutes(1)));

        // The longer job's steps serve the shorter one, as far as they go.
        Assert.Equal(await Fit(cluster, shards), await Fit(cluster, shards));
    }

    [Fact]
    public async Task An_errors_kind_row_and_column_reach_the_caller()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open);
        string[] shards = [Add(() => View(Rows.Chunk(2).Select((row, i) => i == 77 ? [0, double.PositiveInfinity] : row), 2))];

        ArgumentException thrown = await Assert.ThrowsAsync<ArgumentException>(() => Fit(cluster, shards));

        var error = MixtureError.Of(thrown);
        Assert.StartsWith($"In the shard '{shards[0]}': Row 77", thrown.Message);
        Assert.Equal((MixtureErrorKind.InvalidValue, 77L, 1, null), (error?.Kind, error?.Row, error?.Column, error?.Cluster));
    }

    [Fact]
    public async Task An_error_that_makes_a_shard_unreadable_keeps_its_kind()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open);
        var refusal = MixtureError.Of(Record.Exception(() => new GaussianFamily { VarianceFloor = -1 }));
        var failure = new InvalidOperationException("Unreadable.") { Data = { [nameof(MixtureError)] = refusal } };
        string[] shards = [Add(() => View(Rows.Chunk(2).Select((row, i) => i == 77 ? throw failure : row), 2))];

        Exception thrown = await Assert.ThrowsAsync<InvalidOperationException>(() => Fit(cluster, shards));

        Assert.Equal(MixtureErrorKind.InvalidOption, MixtureError.Of(thrown)?.Kind);
    }

    [Fact]
    public async Task A_cluster_without_the_named_storage_says_so()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open, new() { StorageName = "checkpoints" });
        Assert.Contains(
            "no grain storage named 'checkpoints'",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => Fit(cluster, Split(Rows, 2, 1)))).Message
        );
    }

    [Fact]
    public async Task A_caller_gets_interim_reports_while_a_shard_stalls_and_each_pass_still_once()
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(Open);
        using var heard = new ManualResetEventSlim();
        IEnumerable<double[]> stalling = Rows.Chunk(2).Where(_ => heard.Wait(20_000) ? true : throw new TimeoutException());
        (List<int> passes, List<TrainingStage> stages, MixtureOptions options) = ([], [], Options(2, null));
        options.Progress = new Listener(report => passes.Add(report.Pass), report =>
        {
            stages.Add(report.Stage);
            heard.Set();
        });
        await Trainer(options).FitAsync(cluster.Grains, "job", [Add(() => View(stalling, 2))]);

        Assert.Equal(TrainingStage.Reading, stages[0]);
        Assert.Equal([1, 2, 3], passes);
    }

    // Mini-batch EM remembers every step, so one that was lost or counted twice would show in the model.
    private static MixtureOptions Options(int passes, Action<int> onPass) =>
        new()
        {
            NumberOfClusters = 3,
            Algorithm = new MiniBatchEm { BatchSize = 2500 },
            MaximumNumberOfPasses = passes,
            Tolerance = 0,
            MemoryBudget = 1 << 14,
            Progress = new Listener(progress => onPass?.Invoke(progress.Pass)),
        };

    private static async Task<byte[]> Fit(LocalCluster cluster, string[] shards, Action<int> onPass = null) =>
        (await Trainer(Options(Passes, onPass)).FitAsync(cluster.Grains, "job", shards)).Mixture.ToBytes();
}
