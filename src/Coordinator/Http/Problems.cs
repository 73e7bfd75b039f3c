using System.Text.Json;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Store;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>Turns failures into answers. The body is the object that <c>--json</c> prints for an error.</summary>
internal static class Problems
{
    public static async Task CatchAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: >= 400 and var status })
                await WriteAsync(context, status, "there is no such route, or not with this method");
        }
        catch (Exception e) when (!context.Response.HasStarted && StatusOf(e) is { } status)
        {
            await WriteAsync(
                context,
                status,
                e is ModelException model
                    ? JobError.From(model)
                    : new JobError(
                        e is JsonException
                            ? $"the request is not the JSON that this route takes: {e.Message}"
                            : e.Message
                    )
            );
        }
    }

    public static Task WriteAsync(HttpContext context, int status, string message) =>
        WriteAsync(context, status, new JobError(message));

    private static Task WriteAsync(HttpContext context, int status, JobError error)
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(
            new JobResult { Status = status is >= 500 or 429 ? JobStatus.Incomplete : JobStatus.Failed, Error = error },
            JobJson.Contract.JobResult
        );
    }

    private static int? StatusOf(Exception e) =>
        e switch
        {
            ModelException or LimitException or JsonException => StatusCodes.Status400BadRequest,
            BadHttpRequestException bad => bad.StatusCode,
            RefusedException { Kind: Refusal.NotFound } => StatusCodes.Status404NotFound,
            RefusedException { Kind: Refusal.TooMany } => StatusCodes.Status429TooManyRequests,
            RefusedException or ConflictException => StatusCodes.Status409Conflict,
            StoreException => StatusCodes.Status503ServiceUnavailable,
            DamageException or IOException => StatusCodes.Status500InternalServerError,
            _ => null,
        };
}
