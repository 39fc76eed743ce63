namespace OnlineEm.Compatibility;

/// <summary>Updates, the learner and its checkpoints.</summary>
internal static class StreamCalls
{
    public static async Task RunAsync()
    {
        GaussianMixture start = new GaussianFamily().Fit([1, 2, 3, 4, 5], 1, new() { NumberOfClusters = 1 });
        var options = new UpdateOptions { NumberOfThreads = 1, CancellationToken = CancellationToken.None };
        var updated = (GaussianMixture)start.Update([7, 11], weights: [3, 2], options);
        Expect.Near(5.8, updated.GetMean(0)[0], 1e-9, "the mean of all rows");

        var learner = new MixtureLearner(start, options);
        learner.Learn([7], weight: 3);
        learner.LearnRows([11, double.NaN]);
        await learner.LearnAsync(new double[][] { [11] }.ToAsyncEnumerable());

        DirectoryInfo folder = Directory.CreateTempSubdirectory("onlineem");
        try
        {
            string path = Path.Combine(folder.FullName, "learner.checkpoint");
            learner.SaveCheckpoint(path, bookmark: "row 4");
            MixtureLearner resumed = MixtureLearner.Resume(path, options);
            Expect.That(
                resumed is { Bookmark: "row 4", RowsLearned: 3, RowsSkipped: 1, HalfLife: null, Current: GaussianMixture },
                "the learner resumes where it was"
            );
            Expect.Near(5.8, ((GaussianMixture)resumed.Snapshot()).GetMean(0)[0], 1e-9, "the learner's mean");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
