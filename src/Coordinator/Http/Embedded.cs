using System.Reflection;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Coordinator.Requests;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>The dashboard's files and the examples, which are built into the assembly.</summary>
internal static class Embedded
{
    private const string ExamplePrefix = "examples/";
    private const string PagePrefix = "page/";

    private static Assembly Own => typeof(Embedded).Assembly;

    public static List<TextFile> Examples()
    {
        var resources = Own.GetManifestResourceNames()
            .Where(name => name.StartsWith(ExamplePrefix, StringComparison.Ordinal));
        var examples = resources
            .Order(StringComparer.Ordinal)
            .Select(ReadExample)
            .OrderBy(example => example.Name.Contains('/', StringComparison.Ordinal))
            .ToList();
        var all = new ImportList(examples);
        return examples.ConvertAll(example =>
        {
            var files = new ModelFiles(all.Read(example.Name), all);
            files.ReadAll(formulas: []);
            return TextFile.Of(files) with { Name = example.Name };
        });
    }

    public static async Task ServePageAsync(HttpContext context)
    {
        var name = (string?)context.Request.RouteValues["file"] ?? "index.html";
        await using var file = Own.GetManifestResourceStream(PagePrefix + name);
        if (file is null)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        context.Response.ContentType = $"{MediaTypeOf(name)}; charset=utf-8";
        await file.CopyToAsync(context.Response.Body);
    }

    private static ImportedFile ReadExample(string resource)
    {
        using var reader = new StreamReader(Own.GetManifestResourceStream(resource)!);
        return new ImportedFile(resource[ExamplePrefix.Length..], reader.ReadToEnd());
    }

    private static string MediaTypeOf(string name) =>
        Path.GetExtension(name) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        };
}
