using System.Text.Json.Nodes;
using GlobalVars.Cli.Commands;
using GlobalVars.Cli.Terminal;

namespace GlobalVars.Tests.Support;

internal sealed record Outcome(int Code, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out) ?? throw new InvalidOperationException(ToString());

    public long this[string field] =>
        (long)(Json[field] ?? throw new InvalidOperationException($"no '{field}' in {this}"));

    public Outcome Exits(int code)
    {
        Assert.True(Code == code, $"expected exit code {code}: {this}");
        Assert.DoesNotContain("   at ", Error, StringComparison.Ordinal);
        Assert.False(
            (Error + Out).Contains("internal error", StringComparison.Ordinal)
                || Error.Contains("a shard failed", StringComparison.Ordinal),
            ToString()
        );
        return this;
    }

    public Outcome Says(string text)
    {
        Assert.True((Out + Error).Contains(text, StringComparison.Ordinal), $"expected '{text}': {this}");
        return this;
    }

    public override string ToString() => $"exit {Code}\n{Out}\n{Error}";
}

/// <summary>A scratch folder with a store of its own, and the gvc command run inside the test's process.</summary>
internal sealed class Sandbox : IDisposable
{
    private readonly List<Child> _children = [];

    public Sandbox() => Environment = new() { ["GVC_STORE"] = PathOf("jobs.db"), ["GVC_LOST_AFTER"] = "4" };

    public string Folder { get; } = Directory.CreateTempSubdirectory("gvc-test-").FullName;

    public Dictionary<string, string> Environment { get; }

    /// <summary>The standard input of the commands that run inside this process.</summary>
    public byte[] Input { get; set; } = [];

    public string PathOf(string name) => Path.Join(Folder, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public string Model(string text) => Write($"m{Guid.NewGuid():N}.gvpa", text);

    public Task<Outcome> RunAsync(params string[] args) => RunAsync(args, CancellationToken.None);

    public async Task<Outcome> RunAsync(string[] args, CancellationToken interrupt)
    {
        using StringWriter output = new(),
            error = new();
        var code = await Task.Run(
                () =>
                    Root.RunAsync(
                        args,
                        new Streams(output, TextWriter.Synchronized(error)) { OpenIn = () => new MemoryStream(Input) },
                        Environment.GetValueOrDefault,
                        interrupt
                    ),
                CancellationToken.None
            )
            .WaitAsync(Wait.Patience, CancellationToken.None);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public Task<Outcome> JsonAsync(params string[] args) => RunAsync([.. args, "--json"]);

    /// <summary>Starts gvc as a process, which ends with the sandbox at the latest.</summary>
    public Child Start(params string[] args) => StartTool(Child.Gvc, args);

    public Child StartTool(string tool, params string[] args)
    {
        lock (_children)
        {
            _children.Add(new Child(tool, args, Folder, Environment));
            return _children[^1];
        }
    }

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Directory.Delete(Folder, recursive: true);
    }
}
