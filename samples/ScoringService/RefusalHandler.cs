using Microsoft.AspNetCore.Diagnostics;

namespace ScoringService;

/// <summary>A request that the service will not serve, with the status and the reason to answer with.</summary>
internal sealed class RefusalException(int status, string reason) : Exception(reason)
{
    public int Status => status;
}

/// <summary>Turns refusals, and bodies that cannot be read, into problem details.</summary>
internal sealed class RefusalHandler : IExceptionHandler
{
    public async ValueTask<bool> TryHandleAsync(HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
    {
        (int Status, string Detail)? problem = exception switch
        {
            RefusalException refusal => (refusal.Status, refusal.Message),
            BadHttpRequestException bad => (bad.StatusCode, bad.Message),
            _ => null,
        };
        if (problem is var (status, detail))
        {
            httpContext.Response.Headers.RetryAfter = status is 429 or 503 ? "1" : default;
            await Results.Problem(detail, statusCode: status).ExecuteAsync(httpContext);
        }

        return problem is not null;
    }
}
