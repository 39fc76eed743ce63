namespace ScoringService;

/// <summary>Gives a reason with the errors that arise outside the routes, which ASP.NET Core answers by status alone.</summary>
internal static class StatusProblem
{
    public static Task Write(HttpContext context)
    {
        int status = context.Response.StatusCode;
        string detail = status switch
        {
            404 => "There is no such route. /openapi/v1.json lists them.",
            405 => $"This route does not take {context.Request.Method}. Use {context.Response.Headers.Allow}.",
            415 => JsonBody.WrongType,
            _ => "The request could not be served. The service's log has the cause.",
        };
        return Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }
}
