using GlobalVars.Coordinator.Jobs;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>The dashboard's files and the examples, which are built into the assembly.</summary>
internal static class Embedded
{
    private const string ExamplePrefix = "examples/";

    public static List<TextFile> Examples() =>
        [
            .. typeof(Embedded)
                .Assembly.GetManifestResourceNames()
                .Where(name => name.StartsWith(ExamplePrefix, StringComparison.Ordinal))
                .Order(StringComparer.Ordinal)
                .Select(name => new TextFile(name[ExamplePrefix.Length..], new StreamReader(Open(name)!).ReadToEnd())),
        ];

    public static async Task ServePageAsync(HttpContext context)
    {
        var name = (string?)context.Request.RouteValues["file"] ?? "index.html";
        await using var file = Open("page/" + name);
        if (file is null)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }
        var type = Path.GetExtension(name) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        };
        context.Response.ContentType = type + "; charset=utf-8";
        await file.CopyToAsync(context.Response.Body);
    }

    private static Stream? Open(string name) => typeof(Embedded).Assembly.GetManifestResourceStream(name);
}
