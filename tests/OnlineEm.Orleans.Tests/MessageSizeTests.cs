using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Serialization;
using static OnlineEm.Orleans.Tests.TestRows;

namespace OnlineEm.Orleans.Tests;

/// <summary>Jobs on a silo with a small message limit. Every request and reply is measured with Orleans's serialiser.</summary>
public sealed class MessageSizeTests(MessageSizeTests.MeasuredSilo silo) : IClassFixture<MessageSizeTests.MeasuredSilo>
{
    private const int Limit = 400_000;

    [Fact]
    public async Task A_model_above_the_limit_arrives_whole() => await FitsAsLocally(Counts(), Batch(7));

    [Fact]
    public async Task An_initial_mixture_above_the_limit_arrives_whole() => await FitsAsLocally(Counts(), FromLargeStart());

    [Fact]
    public async Task A_sample_whose_long_rows_lie_together_arrives_whole()
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, 400 * 500).Select(i => i < 100 * 500 || i % 499 == 0 ? 1.0 + random.Next(9) : 0)];
        await FitsAsLocally(View(rows, 500), Batch(2));
    }

    [Fact]
    public async Task Slot_names_above_the_limit_arrive_whole()
    {
        string[] names = [.. Enumerable.Range(0, 3).Select(column => $"{column}{new string('é', Limit / 4)}")];
        IDataView named = Context.Transforms.CopyColumns(names[0], "Label")
            .Append(Context.Transforms.CopyColumns(names[1], "Weight"))
            .Append(Context.Transforms.CopyColumns(names[2], "Weight"))
            .Append(Context.Transforms.Concatenate("Features", names))
            .Fit(View([1, 2], 2))
            .Transform(View([1, 2, 3, 4, 5, 6], 2));
        Assert.Equal(names, (await FitsAsLocally(named, Batch(1))).FeatureNames);
    }

    [Fact]
    public async Task Parts_that_are_lost_or_repeated_count_once()
    {
        silo.LoseEvery = 4;
        try
        {
            await FitsAsLocally(Counts(), FromLargeStart());
        }
        finally
        {
            silo.LoseEvery = int.MaxValue;
        }
    }

    // The parameters alone are far below the limit. The columns' scales travel with them.
    [Fact]
    public async Task A_step_above_the_limit_is_refused_before_it_is_sent()
    {
        ArgumentException error = await Assert.ThrowsAsync<ArgumentException>(() => FitsAsLocally(Counts(12_000), Batch(1)));
        Assert.Contains(nameof(SiloMessagingOptions.MaxMessageBodySize), error.Message);
        Assert.DoesNotContain(silo.Messages, message => message.Bytes > Limit);
    }

    private static IDataView Counts(int width = 4000)
    {
        var random = new Random(1);
        return View([.. Enumerable.Range(0, 28 * width).Select(_ => random.Next(50) == 0 ? 1.0 : 0)], width);
    }

    private static MixtureOptions Batch(int clusters) =>
        new()
        {
            NumberOfClusters = clusters,
            Algorithm = new BatchEm(),
            Start = StartMethod.RandomRows,
            MaximumNumberOfPasses = 2,
            Seed = 1,
        };

    private static MixtureOptions FromLargeStart()
    {
        Mixture start = Trainer(Batch(7), new MultinomialFamily()).Fit(Counts()).Mixture;
        Assert.True(start.ToBytes().Length > Limit);
        return new()
        {
            NumberOfClusters = 7,
            InitialMixture = start,
            Algorithm = new BatchEm(),
            MaximumNumberOfPasses = 2,
        };
    }

    private async Task<Mixture> FitsAsLocally(IDataView rows, MixtureOptions options)
    {
        silo.Messages.Clear();
        MixtureTrainer trainer = Trainer(options, new MultinomialFamily());
        Mixture spread = (await trainer.FitAsync(silo.Grains, NewId(), [Add(() => rows)])).Mixture;
        Assert.DoesNotContain(silo.Messages, message => message.Bytes > Limit);

        // Otherwise the job would be too small to need parts.
        Assert.True(silo.Messages.Where(message => message.Method != "Expect").Sum(message => message.Bytes) > Limit);
        Assert.Equal(trainer.Fit(rows).Mixture.ToBytes(), spread.ToBytes());
        return spread;
    }

    public sealed class MeasuredSilo : IAsyncLifetime
    {
        private int _calls;

        public ConcurrentQueue<(string Method, int Bytes)> Messages { get; } = [];

        /// <summary>One reply in so many is lost, after the grain has acted on the request.</summary>
        public int LoseEvery { get; set; } = int.MaxValue;

        public IGrainFactory Grains => Cluster.Grains;

        private LocalCluster Cluster { get; } = new();

        public Task InitializeAsync() =>
            Cluster.AddSiloAsync(Open, configure: silo =>
                silo.Configure<SiloMessagingOptions>(options => options.MaxMessageBodySize = Limit)
                    .AddOutgoingGrainCallFilter(MeasureAsync)
            );

        public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

        private async Task MeasureAsync(IOutgoingGrainCallContext call)
        {
            if (call.InterfaceMethod?.DeclaringType?.Assembly != typeof(ShardOptions).Assembly)
            {
                await call.Invoke();
                return;
            }

            // Orleans clears a request once it has been answered, so it is measured first.
            Serializer serializer = Cluster.Silos[0].Services.GetRequiredService<Serializer>();
            Messages.Enqueue((call.MethodName, serializer.SerializeToArray<object>(call.Request).Length));
            await call.Invoke();
            Messages.Enqueue((call.MethodName, serializer.SerializeToArray(call.Result).Length));
            if (call.MethodName == "Watch" && Interlocked.Increment(ref _calls) % LoseEvery == 0)
            {
                throw new TimeoutException();
            }
        }
    }
}
