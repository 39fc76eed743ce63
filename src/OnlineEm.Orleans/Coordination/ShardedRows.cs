using OnlineEm.Expectation;
using OnlineEm.Formats;
using OnlineEm.ML.Reading;
using OnlineEm.Model;
using OnlineEm.Orleans.Messages;
using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Orleans.Coordination;

/// <summary>The shards as a <see cref="RowSource"/>, on which the core's algorithms run unchanged.</summary>
internal sealed class ShardedRows : RowSource
{
    // The expected bytes of sample that a shard draws, and holds, for one request.
    private const long SamplePiece = 8 << 20;

    private const int MostShardsSearchedAtOnce = 32;

    private readonly ShardRouter _router;
    private readonly Journal _journal;
    private readonly ShardTask[] _tasks;
    private readonly long[] _lengths;

    private ShardedRows(RowBlock sample, RowCounts counts, ShardRouter router, Journal journal, ShardTask[] tasks, long[] lengths)
        : base(sample, counts) => (_router, _journal, _tasks, _lengths) = (router, journal, tasks, lengths);

    public required string[] FeatureNames { get; init; }

    public required Cell[] Cells { get; init; }

    public required byte[] JournalKey { private get; init; }

    public required StepLimit Limit { private get; init; }

    /// <summary>The hash of each shard's rows.</summary>
    public ulong[] Fingerprints => Array.ConvertAll(_tasks, task => task.Fingerprint ?? 0);

    /// <summary>Has every shard check and count its rows, and then draws a sample from them all at one rate.</summary>
    public static ShardedRows Survey(ShardRouter router, Journal journal, StepLimit limit, byte[] reading, TrainingJob job)
    {
        CancellationToken cancellation = job.Options.CancellationToken;
        ShardTask[] tasks = Array.ConvertAll(router.ShardIds, id => new ShardTask(id, reading));
        ShardSurvey[] surveys = router.ForEach(
            async (shard, stop) =>
                ShardSurvey.FromBytes(
                    await router.AskInPartsAsync(shard, (grain, offset) => grain.Survey(tasks[shard], offset), stop)
                ),
            cancellation
        );
        tasks = [.. tasks.Zip(surveys, (task, survey) => task with { Fingerprint = survey.Fingerprint })];
        ShardSurvey common = CheckAlike(router.ShardIds, surveys);
        job.CheckSize(common.Width);

        double probability = Math.Min(1, (double)job.Options.MemoryBudget / surveys.Sum(survey => survey.Bytes));
        var sample = new RowBlock(
            Math.Max(1, common.Width),
            2 * Math.Min(job.Options.MemoryBudget, long.MaxValue / 2),
            job.Options.Family.Support.IsSparse
        );
        foreach (byte[] piece in router.ForEach(SampleAsync, cancellation).SelectMany(pieces => pieces))
        {
            Envelope.Read(new MemoryStream(piece), reader => RowFormat.Read(reader, sample));
        }

        var counts = new RowCounts(
            surveys.Sum(one => one.Read),
            surveys.Sum(one => one.Skipped),
            surveys.Sum(one => one.Used),
            surveys.Sum(one => one.Weight)
        );

        // The shards do not report their values on a boundary, so those are estimated from the sample.
        var checker = new RowChecker(job.Options.Family.Id, job.Options.Family.Support, sample.Width);
        for (int i = 0; i < sample.Count; i++)
        {
            checker.Admits(sample[i], 1, i);
        }

        counts = counts with { Moved = checker.Moved?.Select(moved => moved * counts.Used / sample.Count).ToArray() };
        return new ShardedRows(sample, counts, router, journal, tasks, Array.ConvertAll(surveys, one => one.Used))
        {
            FeatureNames = common.FeatureNames,
            Cells = common.Cells,
            JournalKey = Reading.FromBytes(reading).ToJournalKey(),
            Limit = limit,
        };

        async Task<List<byte[]>> SampleAsync(int shard, CancellationToken stop)
        {
            var pieces = new List<byte[]>();
            long rows = surveys[shard].Used,
                run = (long)Math.Ceiling(rows * Math.Min(1, SamplePiece / Math.Max(1, probability * surveys[shard].Bytes)));
            for (long first = 0; first < rows; first += run)
            {
                int seed = (int)new Fingerprint().Add(job.Options.Seed, shard, first).Value;
                long count = Math.Min(run, rows - first);
                pieces.Add(
                    await router.AskInPartsAsync(
                        shard,
                        (grain, offset) => grain.Sample(tasks[shard], first, count, probability, seed, offset),
                        stop
                    )
                );
            }

            return pieces;
        }
    }

    public override IRowPass OpenPass(Workers workers) => new Pass(this, workers.Cancellation);

    /// <summary>Asks the shards for the texts of some codes. The first often has them all, so it is asked alone.</summary>
    public Dictionary<double, string> FindTexts(HashSet<double> codes, CancellationToken cancellation)
    {
        var texts = new Dictionary<double, string>();
        for (int first = 0, count; first < _tasks.Length && texts.Count < codes.Count; first += count)
        {
            count = Math.Min(Math.Clamp(first, 1, MostShardsSearchedAtOnce), _tasks.Length - first);
            double[] lacking = [.. codes.Except(texts.Keys).Order()];
            IEnumerable<Task<byte[]>> answers = Enumerable.Range(first, count).Select(shard =>
                _router.AskInPartsAsync(shard, (grain, offset) => grain.Texts(_tasks[shard], lacking, offset), cancellation));
            foreach (byte[] answer in Task.WhenAll(answers).GetAwaiter().GetResult())
            {
                Array.ForEach(Envelope.Read(new MemoryStream(answer), Read), one => texts[one.Code] = one.Text);
            }
        }

        return texts;

        static (double Code, string Text)[] Read(BinaryReader reader) =>
            reader.ReadList(() => (reader.ReadDouble(), reader.ReadString()));
    }

    /// <summary>
    /// Divides a batch among the shards in proportion to the rows that each has left. The parts add up exactly.
    /// </summary>
    internal static long[] Apportion(long count, long[] left)
    {
        long total = left.Sum(),
            before = 0,
            given = 0;
        return Array.ConvertAll(left, rows =>
        {
            before += rows;
            long part = (long)((Int128)count * before / total) - given;
            given += part;
            return part;
        });
    }

    private static ShardSurvey CheckAlike(string[] ids, ShardSurvey[] surveys)
    {
        int first = Math.Max(0, Array.FindIndex(surveys, survey => survey.Width > 0));
        int odd = Array.FindIndex(surveys, survey =>
            survey.Width > 0
            && (survey.Width != surveys[first].Width || !survey.FeatureNames.SequenceEqual(surveys[first].FeatureNames))
        );
        int unlike = Array.FindIndex(surveys, survey => survey.Width > 0 && !survey.Cells.SequenceEqual(surveys[first].Cells));
        if (odd < 0 && unlike >= 0)
        {
            string name = surveys[unlike].Cells.Except(surveys[first].Cells).Select(cell => cell.Name).FirstOrDefault("");
            throw new ArgumentException(
                $"The column '{name}' holds another kind of value in the shard '{ids[unlike]}' than in '{ids[first]}'. "
                    + "Give it the same type in every shard."
            );
        }

        return odd < 0
            ? surveys[first]
            : throw new ArgumentException(
                $"The shard '{ids[odd]}' has {(surveys[odd].Width == surveys[first].Width ? "other slot names" : $"{surveys[odd].Width} values a row")}, "
                    + $"unlike the {surveys[first].Width} of '{ids[first]}'. Give every shard the same columns in the same order."
            );
    }

    private void Expect(long[] firsts, long[] counts, EStep[] steps, CancellationToken cancellation)
    {
        ModelData[] models = Array.ConvertAll(steps, step => ModelData.Of(step.Model));
        Statistics[] totals = Array.ConvertAll(steps, step => step.Totals);
        Limit.Check(_tasks[0], models, totals, _tasks.Length);

        ulong request = new Fingerprint()
            .Add<byte>(JournalKey)
            .Add<ulong>(Fingerprints)
            .Add<long>(firsts)
            .Add<long>(counts)
            .Add(models)
            .Value;
        FlatStatistics.CopyTo(_journal.Recall(request) ?? _journal.Record(request, Gather()), totals);

        // The shards' order is fixed, so neither where they are nor which answers first shows in the sum.
        double[] Gather()
        {
            double[]?[] answers = _router.ForEach<double[]?>(
                async (shard, stop) =>
                    counts[shard] == 0
                        ? null
                        : await _router.AskAsync(
                            shard,
                            grain => grain.Expect(_tasks[shard], firsts[shard], counts[shard], models),
                            stop
                        ),
                cancellation
            );
            Statistics[] sums = Array.ConvertAll(steps, step => step.Model.NewStatistics());
            foreach (double[] answer in answers.OfType<double[]>())
            {
                FlatStatistics.CopyTo(answer, totals);
                Array.ForEach([.. sums.Zip(totals)], pair => pair.First.Add(pair.Second));
            }

            return FlatStatistics.Of(sums);
        }
    }

    /// <summary>Each batch takes its share of every shard, so it is a fair one even if each shard holds a single class.</summary>
    private sealed class Pass(ShardedRows source, CancellationToken cancellation) : IRowPass
    {
        private long[] _positions = new long[source._lengths.Length];

        public long Advance(long count, params ReadOnlySpan<EStep> steps)
        {
            cancellation.ThrowIfCancellationRequested();
            long[] left = [.. source._lengths.Zip(_positions, (length, position) => length - position)];
            count = Math.Min(count, left.Sum());
            if (count > 0)
            {
                long[] parts = Apportion(count, left);
                source.Expect(_positions, parts, steps.ToArray(), cancellation);
                source._journal.Save(endsPass: count == left.Sum());
                _positions = [.. _positions.Zip(parts, (position, part) => position + part)];
            }

            return count;
        }

        public void Dispose() { }
    }
}
