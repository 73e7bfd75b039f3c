using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

internal static class HttpContextExtensions
{
    /// <summary>The <c>{job}</c> of the route.</summary>
    public static string JobName(this HttpContext context) => (string)context.Request.RouteValues["job"]!;

    public static Task ReplyAsync<T>(this HttpContext context, T value, JsonTypeInfo<T> type) =>
        context.Response.WriteAsJsonAsync(value, type);

    public static async Task<T> BodyAsync<T>(this HttpContext context, JsonTypeInfo<T> type)
    {
        if (!context.Request.HasJsonContentType())
        {
            throw new BadHttpRequestException(
                "the request must have the content type application/json",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        return await context.Request.ReadFromJsonAsync(type)
            ?? throw new BadHttpRequestException("the request is empty");
    }
}
