using Microsoft.Extensions.DependencyInjection;
using OnlineEm.Orleans.Coordination;
using Orleans.Storage;
using static OnlineEm.Orleans.Tests.TestRows;

namespace OnlineEm.Orleans.Tests;

/// <summary>Jobs that lose their storage at a chosen write, as they would in a crash, and are then run again.</summary>
public sealed class CheckpointTests(CheckpointTests.OneSilo silo) : IClassFixture<CheckpointTests.OneSilo>
{
    private static readonly double[] Rows = Generate.Blobs(1, 450, 2, 3, separation: 2);

    public static TheoryData<string> Runs =>
        ["batch", "converging", "student-t", "variational", "table", "mini-batch", "averaged"];

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task A_job_goes_on_from_any_crash_to_the_undisturbed_model_and_repeats_at_most_a_pass(string run)
    {
        (MixtureTrainer trainer, int stepsPerPass) = (TrainerFor(run, passes: 9), run is "mini-batch" or "averaged" ? 3 : 1);
        string[] shards = Split(Rows, 2, 1);
        (byte[] undisturbed, int steps, int writes) = await FitAsync(trainer, shards);

        // The first write is the journal's, and the rest are snapshots. A table's search is slow, so it crashes only once.
        foreach (int lastWrite in run == "table" ? [4] : new[] { 1, 2, 3, writes - 1 })
        {
            (byte[] lost, int stepsBefore, _) = await FitAsync(trainer, shards, lastWrite);
            (byte[] resumed, int stepsAfter, _) = await FitAsync(trainer, shards);
            Assert.Null(lost);
            Assert.Equal(undisturbed, resumed);
            Assert.InRange(stepsBefore + stepsAfter - steps, 0, stepsPerPass + 1);
            Assert.Empty(silo.Items);
        }
    }

    // Snapshots are taken by a loop apart from the algorithms' own, which must not differ from those.
    [Theory]
    [MemberData(nameof(Runs))]
    public async Task On_one_shard_the_model_is_the_local_one_with_or_without_a_limit_on_passes(string run)
    {
        foreach (int? passes in run is "batch" or "mini-batch" ? [4, null] : new int?[] { 4 })
        {
            MixtureTrainer trainer = TrainerFor(run, passes);
            Mixture local = trainer.Fit(View(Rows, 2)).Mixture;
            Mixture spread = Mixture.Load(new MemoryStream((await FitAsync(trainer, Split(Rows, 2, 1))).Model));
            Assert.Equal(local.Report.StopReason, spread.Report.StopReason);
            Close.To(local.Report.LogLikelihoodTrace, spread.Report.LogLikelihoodTrace, 1e-10);
            Close.To(local.Weights, spread.Weights, 1e-10);
        }
    }

    [Theory]
    [InlineData("batch", 2 * sizeof(double))]
    [InlineData("mini-batch", 2 * sizeof(double))]
    [InlineData("default", 0)]
    public async Task A_longer_job_adds_to_the_checkpoint_only_its_log_likelihoods(string run, int bytesPerPass)
    {
        string[] shards = Split(Rows, 2, 1);
        async Task<int> LargestAsync(int passes)
        {
            await FitAsync(TrainerFor(run, passes), shards);
            return silo.MostBytes;
        }

        int shorter = await LargestAsync(Journal.MostSteps + 2);
        Assert.InRange(shorter, 1, 30_000);
        Assert.Equal(shorter + (20 * bytesPerPass), await LargestAsync(Journal.MostSteps + 22));
    }

    [Fact]
    public async Task A_snapshot_serves_a_job_with_more_passes_but_not_one_with_fewer_or_other_settings()
    {
        string[] shards = Split(Rows, 2, 1);
        (string, int, bool)[] laterJobs = [("mini-batch", 12, true), ("mini-batch", 3, false), ("averaged", 12, false)];
        foreach ((string run, int passes, bool isServed) in laterJobs)
        {
            (byte[] undisturbed, int steps, _) = await FitAsync(TrainerFor(run, passes), shards);
            await FitAsync(TrainerFor("mini-batch", 9), shards, lastWrite: 7);
            (byte[] resumed, int stepsAfter, _) = await FitAsync(TrainerFor(run, passes), shards);
            Assert.Equal(undisturbed, resumed);

            // The three steps of the first pass are in the journal, which serves any job that asks for the same.
            Assert.Equal(isServed, stepsAfter < steps - 3);
        }
    }

    private static MixtureTrainer TrainerFor(string run, int? passes) => Trainer(
        new()
        {
            NumberOfClusters = 3,
            MaximumNumberOfPasses = run == "converging" ? null : passes,
            Tolerance = run == "converging" ? 1e-3 : passes is null ? null : 0,
            Start = run == "table" ? StartMethod.Automatic : StartMethod.RandomRows,
            Algorithm = run switch
            {
                "default" => null,
                "mini-batch" => new MiniBatchEm { BatchSize = 150, Order = RowOrder.Stream },
                "averaged" =>
                    new MiniBatchEm { BatchSize = 150, Order = RowOrder.Stream, AverageFromStep = 2, Truncation = new() },
                _ => new BatchEm(),
            },
        },
        run switch
        {
            "student-t" => new StudentTFamily(),
            "variational" => new GaussianFamily { Prior = new() },
            "table" => new TableFamily { Covariance = CovarianceShape.Tied, MergesComponents = false, HasNoiseComponent = true },
            _ => null,
        });

    /// <summary>The model, or null after a crash, and the steps and writes that were made.</summary>
    private async Task<(byte[] Model, int Steps, int Writes)> FitAsync(
        MixtureTrainer trainer, string[] shards, int lastWrite = -1)
    {
        (silo.Steps, silo.Writes, silo.MostBytes, silo.LastWrite) = (0, 0, 0, lastWrite);
        try
        {
            return ((await trainer.FitAsync(silo.Cluster.Grains, "job", shards)).Mixture.ToBytes(), silo.Steps, silo.Writes);
        }
        catch (InvalidOperationException error) when (error.Message == "Crashed.")
        {
            return (null, silo.Steps, silo.Writes);
        }
    }

    public sealed class OneSilo : IAsyncLifetime, IGrainStorage
    {
        public int Steps { get; set; }

        public int Writes { get; set; }

        public int LastWrite { get; set; }

        public int MostBytes { get; set; }

        internal Dictionary<string, PageStore.Page> Items { get; } = [];

        internal LocalCluster Cluster { get; } = new();

        public Task InitializeAsync() => Cluster.AddSiloAsync(Open, new() { StorageName = "watched" }, silo =>
            silo.ConfigureServices(services => services.AddKeyedSingleton<IGrainStorage>("watched", this))
                .AddIncomingGrainCallFilter(async call =>
                {
                    await call.Invoke();
                    Steps += call.Result is Messages.Reply<double[]> { IsPending: false } ? 1 : 0;
                }));

        public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

        public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(grainState.State = (T)(object)Items.GetValueOrDefault(stateName));

        public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            Items[stateName] = Writes++ == LastWrite
                ? throw new IOException("Crashed.")
                : (PageStore.Page)(object)grainState.State;
            MostBytes = Math.Max(MostBytes, Items.Values.Sum(item => item.Bytes.Length));
            return Task.CompletedTask;
        }

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(Items.Remove(stateName));
    }
}
