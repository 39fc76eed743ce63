using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.AspNetCore.Rows;
using OnlineEm.ML;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>One version of a model, with its own engines. A reload makes a new one, so no answer mixes two.</summary>
internal sealed class ServedModel
{
    private readonly Stages _stages;
    private readonly ConcurrentQueue<ScoringEngine> _idle = new();

    /// <exception cref="InvalidDataException">The bytes are not a model that can be served.</exception>
    public ServedModel(byte[] zip, MLContext context, bool ignoresUnknownColumns)
    {
        (Zip, Version, Context) = (zip, VersionOf(zip), context);
        try
        {
            if (!zip.AsSpan().StartsWith("PK"u8))
            {
                throw new InvalidDataException("It is not a zip. Give one from onlineem or from ML.NET's Model.Save.");
            }

            Pipeline = context.Model.Load(new MemoryStream(zip), out DataViewSchema? schema);
            Step = MixtureModelExtensions.Find(Pipeline, null);
            _stages = new Stages(Pipeline, schema ?? GuessSchema());
            Results = new ResultLayout(_stages, Step);
            StageColumn[] scores = [InputCheck.ScoreOf(_stages, Step), .. Results.Later.Select(one => one.Source)];
            Inputs = new RowLayout(_stages.Schemas[0], _stages.InputsOf(scores), Mixture, ignoresUnknownColumns);
            Training = Profile.OfTraining(zip, Step);

            // A model that cannot predict must fail here, while the last good one can still be kept.
            _idle.Enqueue(new ScoringEngine(_stages, Inputs, Results));
        }
        catch (Exception error)
        {
            // ML.NET reports a damaged zip with many types of exception, and wraps the cause in others.
            throw new InvalidDataException($"The model cannot be served. {error.GetBaseException().Message}");
        }
    }

    public byte[] Zip { get; }

    /// <summary>The start of the zip's SHA-256.</summary>
    public string Version { get; }

    public MLContext Context { get; }

    public ITransformer Pipeline { get; }

    /// <summary>The pipeline's last mixture, which is the one that is described and that learns.</summary>
    public MixtureTransformer Step { get; }

    public Mixture Mixture => Step.Mixture;

    public RowLayout Inputs { get; }

    public ResultLayout Results { get; }

    /// <summary>What the model made of its training rows.</summary>
    public Profile Training { get; }

    public static string VersionOf(byte[] zip) => Convert.ToHexStringLower(SHA256.HashData(zip))[..16];

    /// <summary>Scores each row in turn, and hands over the engine that holds its scores. The first bad row is refused.</summary>
    public void Score(JsonElement[] rows, Action<ScoringEngine> use)
    {
        ScoringEngine engine = _idle.TryDequeue(out ScoringEngine? idle) ? idle : new(_stages, Inputs, Results);
        try
        {
            engine.Load(rows);
            while (engine.MoveNext())
            {
                use(engine);
            }
        }
        catch (ArgumentException error) when (MixtureError.Of(error) is { Row: not null } fault)
        {
            throw new RefusalException(422, $"A row {fault.Cause}. {fault.Remedy}");
        }
        finally
        {
            engine.Load([]);
            _idle.Enqueue(engine);
        }
    }

    // A mixture knows its own input, if that is a vector of numbers.
    private DataViewSchema GuessSchema()
    {
        if (MixtureModelExtensions.Steps(Pipeline).First() != Step || Step.Names.Inputs.Length > 1
            || Mixture.State.LevelTexts.Count > 0)
        {
            throw new InvalidDataException(
                "It does not say what its columns are. Pass the training data's schema to Model.Save.");
        }

        var schema = new DataViewSchema.Builder();
        schema.AddColumn(
            Step.Names.Features, new VectorDataViewType(NumberDataViewType.Single, Step.Names.FeatureCount(Mixture)));
        return schema.ToSchema();
    }
}
