using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using OnlineEm.ML;

namespace OnlineEm.Orleans.Messages;

/// <summary>All that decides a job's model. Two calls mean the same job if their settings have the same bytes.</summary>
/// <param name="ShardIds">The shards, in the order in which their statistics are merged.</param>
/// <param name="Reading">The family and the columns.</param>
/// <param name="Options">The options. Those that are plain values travel as JSON, and the initial mixture after it.</param>
/// <param name="IsBatch">Whether the algorithm is batch EM.</param>
/// <param name="MiniBatch">The algorithm, if it is mini-batch EM, without its schedule.</param>
/// <param name="Schedule">The terms of that schedule.</param>
/// <param name="WaitsForSilos">Whether a shard that no silo offers is waited for.</param>
internal sealed record JobSettings(
    string[] ShardIds,
    byte[] Reading,
    TrainingOptions Options,
    bool IsBatch,
    MiniBatchEm? MiniBatch,
    double[]? Schedule,
    bool WaitsForSilos
)
{
    private const int MostShards = 10_000;

    // Options are listed by reflection, so that a new one cannot be left behind unnoticed.
    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver
        {
            Modifiers =
            {
                type =>
                    Array.ForEach([.. type.Properties.Where(property => IsSentApart(property.PropertyType))], property =>
                        type.Properties.Remove(property)
                    ),
                OmitUnsetClusters,
            },
        },
    };

    public static JobSettings Of(MixtureTrainer trainer, string jobId, string[] shardIds, HostTerms? terms = null)
    {
        terms ??= new();
        TrainingOptions options = trainer.Options.Copy();
        if (options.Algorithm is not (null or BatchEm or MiniBatchEm { Order: RowOrder.Automatic or RowOrder.Stream }))
        {
            throw new ArgumentException(
                $"{options.Algorithm.GetType().Name} with these settings needs its rows on one machine. On shards, use the default algorithm, "
                    + "BatchEm, or MiniBatchEm with Order unset or Stream.",
                nameof(trainer)
            );
        }

        if (trainer.Names.Classes is not null || options.Fixed.Count > 0 || options.NumberOfReplicates > 0)
        {
            throw new ArgumentException(
                "Labels, fixed parameters and the bootstrap need their rows on one machine. Leave them unset, or call Fit.",
                nameof(trainer)
            );
        }

        // A resumed job must make the same random choices.
        options.Seed ??= (int)new Fingerprint().Add<char>(jobId).Value;
        var miniBatch = options.Algorithm as MiniBatchEm;
        return new JobSettings(
            Check(shardIds),
            new Reading(trainer.Family, trainer.Names, terms.Layout).ToBytes(),
            options,
            options.Algorithm is BatchEm,
            miniBatch,
            miniBatch?.Schedule?.Terms,
            terms.WaitsForSilos
        );
    }

    public static JobSettings FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        JobSettings settings = JsonSerializer.Deserialize<JobSettings>(reader.ReadString(), Json)!;
        Check(settings.ShardIds);
        settings.Options.InitialMixture = reader.ReadBoolean() ? Mixture.Load(reader.BaseStream) : null;
        settings.Options.Algorithm = settings.MiniBatch is not { } sent
            ? (settings.IsBatch ? new BatchEm() : null)
            : new MiniBatchEm
            {
                BatchSize = sent.BatchSize,
                Order = sent.Order,
                Resume = sent.Resume,
                WarmUpSteps = sent.WarmUpSteps,
                AverageFromStep = sent.AverageFromStep,
                Truncation = sent.Truncation,
                Schedule = settings.Schedule is [double exponent, double scale, double offset]
                    ? StepSchedule.Power(exponent, scale, offset)
                    : null,
            };
        return settings;
    }

    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(JsonSerializer.Serialize(this, Json));
        writer.Write(Options.InitialMixture is not null);
        Options.InitialMixture?.Save(stream);
        return stream.ToArray();
    }

    /// <summary>The hash of all that steers a run. So a run may go on with other threads, or be allowed more passes.</summary>
    public ulong ToSnapshotKey()
    {
        TrainingOptions options = Options.Copy();
        (options.MaximumNumberOfPasses, options.NumberOfThreads) = (null, null);
        return new Fingerprint().Add<byte>((this with { Options = options }).ToBytes()).Value;
    }

    // An unset number of clusters reads as 5, and must arrive unset for a table mixture to choose its own.
    private static void OmitUnsetClusters(JsonTypeInfo type)
    {
        if (type.Type == typeof(TrainingOptions))
        {
            type.Properties.Single(property => property.Name == nameof(TrainingOptions.NumberOfClusters)).ShouldSerialize =
                (options, _) => ((TrainingOptions)options).HasNumberOfClusters;
        }
    }

    private static bool IsSentApart(Type type) =>
        type == typeof(Mixture)
        || type == typeof(EmAlgorithm)
        || type == typeof(StepSchedule)
        || type == typeof(CancellationToken)
        || type == typeof(IProgress<TrainingProgress>);

    private static string[] Check(string[] shardIds) =>
        shardIds.Length is 0 or > MostShards
            ? throw new ArgumentException(
                $"A job takes 1 to {MostShards} shards, not {shardIds.Length}. A shard may be of any length.",
                nameof(shardIds)
            )
        : shardIds.CountBy(id => Ids.Check(id, nameof(shardIds))).FirstOrDefault(id => id.Value > 1).Key is { } repeated
            ? throw new ArgumentException(
                $"The shard '{repeated}' is listed twice, and its rows would count twice. List it once.",
                nameof(shardIds)
            )
        : shardIds;
}
