using System.Text.Json;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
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

            // Routing, and a page that does not exist, set a status and write nothing.
            if (
                context.Response is { HasStarted: false, StatusCode: >= StatusCodes.Status400BadRequest and var status }
            )
                await WriteAsync(context, status, "there is no such route, or not with this method");
        }
        catch (Exception e) when (!context.Response.HasStarted && StatusOf(e) is { } status)
        {
            await WriteAsync(
                context,
                status,
                e is MemoryLimitException limit ? JobResult.Of(limit) : ResultOf(status, ErrorOf(e))
            );
        }
    }

    public static Task WriteAsync(HttpContext context, int status, string message) =>
        WriteAsync(context, status, ResultOf(status, new JobError(message)));

    private static JobResult ResultOf(int status, JobError error)
    {
        var mayPassByItself =
            status is >= StatusCodes.Status500InternalServerError or StatusCodes.Status429TooManyRequests;
        return new JobResult { Status = mayPassByItself ? JobStatus.Incomplete : JobStatus.Failed, Error = error };
    }

    private static Task WriteAsync(HttpContext context, int status, JobResult result)
    {
        context.Response.StatusCode = status;
        return context.ReplyAsync(result, JobJson.Contract.JobResult);
    }

    private static JobError ErrorOf(Exception e) =>
        e switch
        {
            ModelException wrong => JobError.From(wrong),
            JsonException json => new JobError($"the request is not the JSON that this route takes: {FaultIn(json)}"),
            _ => new JobError(e.Message),
        };

    // The library's own words name our types.
    private static string FaultIn(JsonException e) =>
        e switch
        {
            { InnerException: JsonException syntax } => syntax.Message,
            { Path: ['$', '.', .. var field] } => $"'{field}' is no field of it, or cannot have that value",
            _ => "it must be one object",
        };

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
