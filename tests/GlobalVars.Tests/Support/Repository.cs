using System.Text.Json.Nodes;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Requests;

namespace GlobalVars.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>
    /// The right answers for the examples. None is from the engine: most are from a separate implementation of the
    /// semantics, and the rest from the literal SOS and mCRL2.
    /// </summary>
    public static JsonArray Expected { get; } = JsonNode.Parse(File.ReadAllText(Example("expected.json")))!.AsArray();

    private static ImportList ExampleFiles { get; } =
        new([new ImportedFile("nodes.gvpa", File.ReadAllText(Example("nodes")))]);

    public static string Example(string name) =>
        Path.Join(Root, "examples", Path.HasExtension(name) ? name : name + ".gvpa");

    /// <summary>A model that can import what the examples do.</summary>
    public static ModelFiles AmongExamples(string text) => new(new SourceText("test.gvpa", text), ExampleFiles);

    /// <summary>The model of an entry of <see cref="Expected"/> and its -D options.</summary>
    public static string[] Arguments(JsonNode entry) =>
        [
            Example((string)entry["model"]!),
            .. entry["define"]!.AsObject().SelectMany(d => new[] { "-D", $"{d.Key}={d.Value}" }),
        ];

    public static string? OnPath(string tool) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Join(folder, tool))
            .FirstOrDefault(File.Exists);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "GlobalVars.Cluster.sln")))
            folder = folder.Parent!;
        return folder.FullName;
    }
}
