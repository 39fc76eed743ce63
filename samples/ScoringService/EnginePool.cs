using Microsoft.Extensions.ML;
using Microsoft.Extensions.Primitives;
using Microsoft.ML;

namespace ScoringService;

/// <summary>Makes pools of prediction engines for a model that never changes.</summary>
internal static class EnginePool
{
    public static PredictionEnginePool<TInput, TOutput> For<TInput, TOutput>(ITransformer model)
        where TInput : class
        where TOutput : class, new()
    {
        var services = new ServiceCollection();
        services.AddPredictionEnginePool<TInput, TOutput>();
        services.Configure<PredictionEnginePoolOptions<TInput, TOutput>>(pool => pool.ModelLoader = new FixedLoader(model));
        return services.BuildServiceProvider().GetRequiredService<PredictionEnginePool<TInput, TOutput>>();
    }

    private sealed class FixedLoader(ITransformer model) : ModelLoader
    {
        public override ITransformer GetModel() => model;

        public override IChangeToken GetReloadToken() => new CancellationChangeToken(CancellationToken.None);
    }
}
