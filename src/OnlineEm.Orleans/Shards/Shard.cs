using OnlineEm.Expectation;
using OnlineEm.Formats;
using OnlineEm.Model;
using OnlineEm.Orleans.Messages;
using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Orleans.Shards;

/// <summary>
/// One shard's work on one silo. Each answer depends on the request and the rows alone, so it can be asked for again, here or
/// elsewhere.
/// </summary>
internal sealed class Shard(ShardHost host, ShardTask task) : IDisposable
{
    private ShardRows? _rows;

    public ShardSurvey Survey => Rows.Survey;

    private ShardRows Rows => _rows ?? throw new InvalidOperationException("The shard has not been read.");

    /// <summary>Runs some work when the earlier work has ended. Before the first, it reads all the rows.</summary>
    public async Task<T> RunAfter<T>(
        Task earlier,
        ulong? fingerprint,
        Func<Shard, Workers, T> work,
        CancellationToken cancellation
    )
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await host.RunAsync(Run, cancellation).ConfigureAwait(false);

        T Run(Workers workers)
        {
            _rows ??= new ShardRows(host, task.ShardId, Reading.FromBytes(task.Reading), cancellation);
            if (!earlier.IsCompletedSuccessfully)
            {
                Rows.Rewind();
            }

            return Survey.Fingerprint == (fingerprint ?? Survey.Fingerprint)
                ? work(this, workers)
                : throw new InvalidDataException(
                    "Its rows differ from those that the job began with. Keep every copy of it unchanged while a job runs."
                );
        }
    }

    /// <summary>Draws each of a run of rows with the given probability.</summary>
    public byte[] Sample(long first, long count, double probability, int seed, CancellationToken cancellation)
    {
        Random random = Draw.Generator(seed);
        var sample = new RowBlock(Survey.Width, sparse: Rows.Family.Support.IsSparse);
        foreach (RowRange rows in Rows.Take(first, count, cancellation))
        {
            for (int i = 0; i < rows.Count; i++)
            {
                if (random.NextDouble() < probability)
                {
                    sample.Add(rows[i], rows.WeightAt(i));
                }
            }
        }

        return Envelope.ToBytes(writer => RowFormat.Write(writer, sample));
    }

    /// <summary>The statistics of a run of rows under each model.</summary>
    public double[] Expect(long first, long count, ModelData[] models, Workers workers)
    {
        EStep[] steps = Array.ConvertAll(models, model => new EStep(model.ToModel()));
        Array.ForEach(steps, step => Guard.Length(step.Model.Width, Survey.Width, "the shard's width", "A model"));
        foreach (RowRange rows in Rows.Take(first, count, workers.Cancellation))
        {
            Array.ForEach(steps, step => step.Add(rows, workers));
        }

        return FlatStatistics.Of(steps.Select(step => step.Totals));
    }

    /// <summary>Those of the codes that the shard has, each with its text.</summary>
    public byte[] FindTexts(double[] codes, CancellationToken cancellation) =>
        Envelope.ToBytes(writer => writer.WriteList([.. Rows.FindTexts(codes, cancellation)], one =>
        {
            writer.Write(one.Key);
            writer.Write(one.Value);
        }));

    public void Dispose() => _rows?.Dispose();
}
