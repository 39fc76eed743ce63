using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using OnlineEm;
using OnlineEm.AspNetCore;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Http;

namespace Microsoft.AspNetCore.Builder;

/// <summary>Gives a registered model its routes.</summary>
public static class MixtureRouteExtensions
{
    /// <summary>Maps the routes of the model that was registered without a name.</summary>
    /// <inheritdoc cref="MapMixtureModel(IEndpointRouteBuilder, string)"/>
    public static RouteGroupBuilder MapMixtureModel(this IEndpointRouteBuilder routes) =>
        routes.MapMixtureModel(MixtureModelOptions.DefaultName);

    /// <summary>
    /// Loads a model and maps <c>/score</c>, <c>/score/batch</c>, <c>/learn</c>, <c>/model</c> and <c>/model/openapi.json</c>.
    /// </summary>
    /// <param name="routes">The application or, to give the routes a prefix, a group from <c>MapGroup</c>.</param>
    /// <param name="name">The name given to <c>AddMixtureModel</c>.</param>
    /// <returns>The routes, for <c>RequireAuthorization</c>, <c>RequireRateLimiting</c> and the like.</returns>
    /// <exception cref="InvalidDataException">The zip cannot be served.</exception>
    public static RouteGroupBuilder MapMixtureModel(this IEndpointRouteBuilder routes, string name)
    {
        var model = HostedModel.Of(Guard.NotNull(routes).ServiceProvider, name);
        var handlers = new ModelHandlers(model);
        RouteGroupBuilder group = routes.MapGroup("").WithTags(name);
        RouteHandlerBuilder Post(Operation operation, Func<HttpContext, Task<IResult>> handler) =>
            group.MapPost(operation.Path, (Delegate)handler).Describe(operation, model);

        Post(Operation.Score, handlers.Score);
        Post(Operation.ScoreBatch, handlers.ScoreBatch);
        RouteHandlerBuilder learn = Post(Operation.Learn, handlers.Learn);
        if (model.Options.LearningPolicy is { Length: > 0 } policy)
        {
            learn.RequireAuthorization(policy);
        }

        group.MapGet(Operation.Model.Path, handlers.Describe).Describe(Operation.Model, model);
        group.MapGet(OpenApiDocument.Path, (HttpRequest request) => OpenApiDocument.Beside(request, model))
            .ExcludeFromDescription();
        return group;
    }
}
