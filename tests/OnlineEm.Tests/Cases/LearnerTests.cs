using OnlineEm.Tests.Families;
using static OnlineEm.Shared.DriftingStream;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Cases;

public class LearnerTests
{
    public static TheoryData<string, double?> FamiliesAndHalfLives =>
        Cross.Of<string, double?>([.. FamilyCase.All.Keys], [null, 400]);

    [Theory]
    [MemberData(nameof(FamiliesAndHalfLives))]
    public async Task A_resumed_learner_goes_on_exactly_however_the_rows_arrive(string name, double? halfLife)
    {
        FamilyCase family = FamilyCase.All[name];
        int width = family.Truth.Dimension;
        double[] rows = family.Truth.Sample(2600, new Random(1));
        Mixture start = family.Fit(
            family.Truth.Sample(300, new Random(2)),
            width,
            new()
            {
                NumberOfClusters = 3,
                Seed = 0,
                AnomalyShare = 0.05,
            }
        );
        var whole = new MixtureLearner(start, new() { HalfLife = halfLife });
        whole.LearnRows(rows);

        using var folder = new TemporaryFolder();
        var first = new MixtureLearner(start, new() { HalfLife = halfLife, NumberOfThreads = 1 });
        Array.ForEach([.. rows.Chunk(width).Take(1313)], row => first.Learn(row));
        first.Snapshot();
        first.SaveCheckpoint(folder["learner"], bookmark: "row 1313");
        MixtureLearner resumed = MixtureLearner.Resume(folder["learner"]);

        // Some of the state shows only at a rare event, such as the reuse of a cluster, so it is compared directly.
        resumed.SaveCheckpoint(folder["again"], resumed.Bookmark);
        Assert.Equal(File.ReadAllBytes(folder["learner"]), File.ReadAllBytes(folder["again"]));
        await resumed.LearnAsync(rows.Chunk(width).Skip(1313).ToAsyncEnumerable());

        Assert.Equal(("row 1313", 2600, halfLife), (resumed.Bookmark, resumed.RowsLearned, resumed.HalfLife));
        Assert.Equal(whole.Snapshot().ToBytes(), resumed.Snapshot().ToBytes());
        Assert.Equal(
            LogDensities(whole.Snapshot(), rows),
            LogDensities(start.Update(rows, options: new() { HalfLife = halfLife }), rows)
        );
    }

    [Fact]
    public void A_row_counts_half_after_a_half_life_however_long_the_first_fit_was()
    {
        static double[] About(double mean, int count) =>
            [.. Enumerable.Range(0, count).Select(i => mean + (i % 2 == 0 ? 20 : -20))];
        var learner = new MixtureLearner(
            new GaussianFamily().Fit(About(0, 100_000), 1, new() { NumberOfClusters = 1 }),
            new() { HalfLife = 3200 }
        );
        foreach (double expected in (double[])[4, 6, 7])
        {
            learner.LearnRows(About(8, 3200));
            Close.To(expected, ((GaussianMixture)learner.Current).GetMean(0)[0], 0.002);
        }
    }

    [Fact]
    public void A_forgetting_learner_follows_drift_keeps_its_ids_and_reuses_a_dead_cluster() =>
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            var random = new Random(seed);
            GaussianMixture start = FreshFit(0, random);
            int[] ids = [.. Enumerable.Range(0, 3).Select(k => start.Predict(At(0).GetMean(k)))];
            var learner = new MixtureLearner(start, new() { HalfLife = HalfLife });
            for (int position = 0; position < End; position += 500)
            {
                learner.LearnRows(At(position).Sample(500, random));
                if (position + 500 - (5 * HalfLife) is MoveEnds or GroupGoes or GroupComes)
                {
                    double[] heldOut = At(position).Sample(5000, random);
                    Assert.InRange(
                        LogDensities(FreshFit(position, random), heldOut).Average()
                            - LogDensities(learner.Current, heldOut).Average(),
                        -0.1,
                        0.1
                    );
                }
            }

            Assert.Equal(ids, Enumerable.Range(0, 3).Select(k => learner.Current.Predict(At(End).GetMean(k))));
            Close.To(
                0.01,
                LogDensities(learner.Current, At(End).Sample(50_000, random))
                    .Average(log => -log > learner.Current.AnomalyThreshold ? 1 : 0),
                0.004
            );
        });

    [Fact]
    public void A_spare_cluster_takes_a_new_group_and_a_steady_stream_moves_none()
    {
        var random = new Random(1);
        GaussianMixture two = At(GroupGoes),
            three = At(GroupComes);
        Mixture spare = new GaussianFamily().Fit(two.Sample(5000, random), 2, new() { NumberOfClusters = 3, Seed = 0 });
        Mixture updated = spare.Update(three.Sample(5 * HalfLife, random), options: new() { HalfLife = HalfLife });
        double[] heldOut = three.Sample(5000, random);
        Close.To(LogDensities(three, heldOut).Average(), LogDensities(updated, heldOut).Average(), 0.01);

        Mixture later = updated.Update(three.Sample(100 * HalfLife, random), options: new() { HalfLife = HalfLife });
        Assert.Equal(1, Agreement.AdjustedRandIndex(updated.PredictAll(heldOut), later.PredictAll(heldOut)), 0.01);
        Assert.Equal(updated.Predict(three.GetMean(2)), later.Predict(three.GetMean(2)));
    }

    // Forgetting alone would leave an eighth of the weight at the old place, and a variance of about 100.
    [Fact]
    public void A_cluster_that_jumps_takes_its_shape_from_its_recent_rows()
    {
        Mixture start = new GaussianFamily().Fit(Generate.Groups(1, 5000, 1, 1, 0), 1, new() { NumberOfClusters = 1 });
        double[] rows = Generate.Groups(2, 3 * HalfLife, 1, 1, 30);
        var moved = (GaussianMixture)start.Update(rows, options: new() { HalfLife = HalfLife });
        Assert.Equal(30, moved.GetMean(0)[0], 0.1);
        Assert.Equal(1, moved.GetVariances(0)[0], 0.15);
    }

    // Every thread learns the same block, so whatever their order, the only right models are those after a whole number of
    // blocks. LearnerOverlapTests reads at one chosen moment inside an M-step.
    [Fact]
    public async Task Snapshots_do_not_change_while_other_threads_learn()
    {
        GaussianMixture start = FreshFit(0, new Random(1));
        double[] block = At(0).Sample(100, new Random(2));
        var learner = new MixtureLearner(start, new() { HalfLife = 500 });
        using var turns = new SemaphoreSlim(0);
        using var stop = new CancellationTokenSource();
        int blocks = 0;
        void Learn()
        {
            for (turns.Wait(); !stop.IsCancellationRequested; turns.Wait())
            {
                learner.LearnRows(block);
                Interlocked.Increment(ref blocks);
            }
        }

        Task[] learning = [.. Enumerable.Range(0, 3).Select(_ => Task.Factory.StartNew(Learn, TaskCreationOptions.LongRunning))];
        var seen = new Dictionary<Mixture, byte[]>();
        try
        {
            // Each round lets three blocks start, and reads as soon as the first has begun.
            for (int round = 0; round < 40; round++)
            {
                turns.Release(3);
                SpinWait.SpinUntil(() => learner.RowsLearned > 300 * round || Array.Exists(learning, task => task.IsCompleted));
                Array.ForEach([learner.Current, learner.Snapshot()], model => seen.TryAdd(model, model.ToBytes()));
            }
        }
        finally
        {
            await stop.CancelAsync();
            turns.Release(3);
            await Task.WhenAll(learning);
        }

        var alone = new MixtureLearner(start, new() { HalfLife = 500 });
        HashSet<string> whole = [Convert.ToHexString(alone.Current.ToBytes())];
        for (int i = 0; i < blocks; i++)
        {
            alone.LearnRows(block);
            whole.UnionWith([Convert.ToHexString(alone.Current.ToBytes()), Convert.ToHexString(alone.Snapshot().ToBytes())]);
        }

        Assert.Equal(100 * blocks, learner.RowsLearned);
        Assert.Equal(alone.Snapshot().ToBytes(), learner.Snapshot().ToBytes());
        Assert.All(seen, one => Assert.Equal(one.Value, one.Key.ToBytes()));
        Assert.All(seen.Values, bytes => Assert.True(whole.Contains(Convert.ToHexString(bytes)), "A model is torn."));
    }

    [Fact]
    public void A_block_with_weights_is_learned_as_its_rows_one_by_one_and_gives_the_weighted_mean()
    {
        double[] first = Generate.Groups(1, 100, 1, 1, 0),
            rows = Generate.Groups(2, 1500, 1, 1, 0, 10),
            weights = [.. rows.Select(row => row > 5 ? 4.0 : 1)];
        GaussianMixture start = new GaussianFamily().Fit(first, 1, new() { NumberOfClusters = 1 });
        MixtureLearner inBlock = new(start),
            byRow = new(start);
        inBlock.LearnRows(rows, weights);
        Array.ForEach([.. rows.Zip(weights)], pair => byRow.Learn([pair.First], pair.Second));

        Assert.Equal(byRow.Snapshot().ToBytes(), inBlock.Snapshot().ToBytes());
        Close.To(
            (first.Sum() + rows.Zip(weights, (row, weight) => row * weight).Sum()) / (100 + weights.Sum()),
            ((GaussianMixture)inBlock.Snapshot()).GetMean(0)[0]
        );
    }

    [Fact]
    public void A_bad_block_or_a_failed_checkpoint_loses_nothing()
    {
        using var folder = new TemporaryFolder();
        var learner = new MixtureLearner(At(0));
        learner.LearnRows([1, 1, double.NaN, double.NaN]);
        learner.SaveCheckpoint(folder["learner"]);
        Assert.Contains(
            "Row 1 has the value Infinity",
            Assert.Throws<ArgumentException>(() => learner.LearnRows([1, 1, 2, double.PositiveInfinity])).Message
        );
        Assert.Throws<IOException>(() => OnlineEm.Persistence.AtomicFile.Write(folder["learner"], stream =>
            {
                stream.WriteByte(0);
                throw new IOException("The disk is full.");
            }));

        Assert.All([learner, MixtureLearner.Resume(folder["learner"])], one =>
            Assert.Equal((1, 1), (one.RowsLearned, one.RowsSkipped))
        );
        Assert.Contains(
            "MixtureLearner.Resume",
            Assert
                .Throws<InvalidDataException>(() => Mixture.Load(new MemoryStream(File.ReadAllBytes(folder["learner"]))))
                .Message
        );
        Assert.Contains(
            "another HalfLife",
            Assert.Throws<ArgumentException>(() => MixtureLearner.Resume(folder["learner"], new() { HalfLife = 99 })).Message
        );
    }
}
