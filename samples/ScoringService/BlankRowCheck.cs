using Microsoft.Extensions.ML;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML;

namespace ScoringService;

/// <summary>Finds the rows that are wholly missing by the time they reach a mixture.</summary>
/// <remarks>
/// The request does not show this: PCA spreads one missing value to every column, and an imputer fills them all. Nor do the
/// scores, since the marginal density of no values is 1, which looks like an ordinary row. So the steps before each mixture are
/// run by themselves.
/// </remarks>
internal sealed class BlankRowCheck<TInput>
    where TInput : class
{
    private readonly List<PredictionEnginePool<TInput, Reaching>> _pools = [];

    public BlankRowCheck(MLContext context, ITransformer pipeline)
    {
        var before = new TransformerChain<ITransformer>();
        foreach (ITransformer step in Steps(pipeline))
        {
            if (step is MixtureTransformer)
            {
                IDataView input = before.Transform(context.Data.LoadFromEnumerable<TInput>([]));

                // The column may hold any kind of number, as a scalar or as a vector.
                ITransformer toSingles = context
                    .Transforms.Conversion.ConvertType(nameof(Reaching.Cells), FeatureColumn(step, input.Schema), DataKind.Single)
                    .Append(context.Transforms.Concatenate(nameof(Reaching.Cells), nameof(Reaching.Cells)))
                    .Fit(input);
                _pools.Add(EnginePool.For<TInput, Reaching>(before.Append(toSingles)));
            }

            before = before.Append(step);
        }
    }

    public bool IsBlank(TInput row) => _pools.Exists(pool => Array.TrueForAll(pool.Predict(row).Cells, float.IsNaN));

    private static IEnumerable<ITransformer> Steps(ITransformer model) =>
        model is IEnumerable<ITransformer> chain ? chain.SelectMany(Steps) : [model];

    // The added columns depend on the features first, and then on a regression's label.
    private static string FeatureColumn(ITransformer mixture, DataViewSchema input)
    {
        IRowToRowMapper mapper = mixture.GetRowToRowMapper(input);
        return mapper.GetDependencies(mapper.OutputSchema.Skip(input.Count)).First().Name;
    }

    private sealed class Reaching
    {
        public float[] Cells { get; set; } = [];
    }
}
