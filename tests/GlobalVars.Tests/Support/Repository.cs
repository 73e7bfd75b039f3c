using System.Text.Json.Nodes;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>
    /// The right answers for the examples. None is from the engine: most are from a separate implementation of the
    /// semantics, and the rest from the literal SOS and mCRL2.
    /// </summary>
    public static JsonArray Expected { get; } = JsonNode.Parse(File.ReadAllText(Example("expected.json")))!.AsArray();

    public static string Example(string name) =>
        Path.Join(Root, "examples", Path.HasExtension(name) ? name : name + ".gvpa");

    /// <summary>A model that can import the examples.</summary>
    public static ModelFiles AmongExamples(string text) => new(new SourceText(Example("test"), text), new DiskFiles());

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
