using System.Text.RegularExpressions;
using System.Xml.Linq;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Tests;

/// <summary>The project's shape, and the truth of its manual.</summary>
public sealed partial class ProjectTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("Shared/Calculus", "")]
    [InlineData("Shared/Compiler", "GlobalVars.Calculus")]
    [InlineData("Shared/Protocol", "GlobalVars.Compiler")]
    [InlineData("Shared/Store", "GlobalVars.Protocol")]
    [InlineData("Shared/Cluster", "GlobalVars.Store")]
    [InlineData("Worker", "GlobalVars.Clustering")]
    [InlineData("Coordinator", "GlobalVars.Clustering")]
    [InlineData("LanguageServer", "GlobalVars.Compiler")]
    [InlineData("Cli", "GlobalVars.Coordinator GlobalVars.LanguageServer GlobalVars.Worker")]
    public void References_run_one_way(string folder, string references)
    {
        var project = XDocument.Load(
            Directory.GetFiles(Path.Join(Repository.Root, "src", folder), "*.csproj").Single()
        );
        Assert.Equal(
            references,
            string.Join(
                ' ',
                project
                    .Descendants("ProjectReference")
                    .Select(r => Path.GetFileNameWithoutExtension((string)r.Attribute("Include")!))
            )
        );
    }

    [Fact]
    public void The_calculus_and_the_kernels_know_nothing_of_Akka()
    {
        Assert.All(typeof(Specification).Assembly.GetReferencedAssemblies(), assembly =>
            Assert.StartsWith("System", assembly.Name, StringComparison.Ordinal)
        );
        var kernels = Directory
            .GetFiles(Path.Join(Repository.Root, "src", "Worker"), "*.cs", SearchOption.AllDirectories)
            .Where(file => Path.GetFileName(Path.GetDirectoryName(file)) != "Hosting");
        Assert.All(kernels, file =>
            Assert.DoesNotContain("using Akka", File.ReadAllText(file), StringComparison.Ordinal)
        );
    }

    [Fact]
    public void The_public_surface_is_the_documented_one()
    {
        Assert.Equal(
            ["Diagnostic", "ModelException", "Specification", "State", "Transition"],
            typeof(Specification).Assembly.GetExportedTypes().Select(t => t.Name).Order()
        );
        Assert.Empty(
            new[]
            {
                typeof(JobResult),
                typeof(GlobalVars.Worker.Shard),
                typeof(LanguageServer.Server),
                typeof(Cli.Commands.Root),
            }.SelectMany(t => t.Assembly.GetExportedTypes())
        );
    }

    [Fact]
    public void The_library_steps_through_a_model()
    {
        var model = Specification.Parse(
            "const N = 1; var x: 0..N = 0; proc P = (x < N) -> assign(x, x + 1).P + tau.P + tau.P; init P;",
            constants: new Dictionary<string, string> { ["N"] = "2" }
        );
        var steps = model.Initial.Transitions();
        Assert.Equal(
            [("assign(x, 1)", "⟨P, {x = 1}⟩"), ("tau", "⟨P, {x = 0}⟩")],
            steps.Select(s => (s.Label, s.Target.ToString()))
        );
        Assert.Equal(model.Initial, steps[1].Target);
        Assert.Equal("2", steps[0].Target.Transitions()[0].Target.Valuation["x"]);
        Assert.Equal(
            (1, 6),
            Assert
                .Throws<ModelException>(() => Specification.Parse("init b;"))
                .Diagnostics.Select(d => (d.Line, d.Column))
                .Single()
        );
    }

    public static TheoryData<string> PagesWithCommands =>
        [
            .. Directory
                .GetFiles(Path.Join(Repository.Root, "docs"), "*.md")
                .Append(Path.Join(Repository.Root, "README.md"))
                .Where(page => File.ReadAllText(page).Contains("```console", StringComparison.Ordinal))
                .Select(page => Path.GetRelativePath(Repository.Root, page)),
        ];

    // A gvpa block whose first line is a comment with a file's name is that file. A console block is commands with
    // their output, where that of `cat` is a file too.
    [Theory]
    [MemberData(nameof(PagesWithCommands))]
    public async Task A_page_shows_what_its_commands_print(string page)
    {
        var commands = 0;
        foreach (Match block in Block().Matches(File.ReadAllText(Path.Join(Repository.Root, page))))
        {
            var text = block.Groups[2].Value;
            if (block.Groups[1].Value == "gvpa" && FileName().Match(text) is { Success: true } name)
                _box.Write(name.Groups[1].Value, text);
            foreach (var session in block.Groups[1].Value == "console" ? ("\n" + text).Split("\n$ ").Skip(1) : [])
            {
                var lines = session.TrimEnd().Split('\n');
                var shown = string.Join('\n', lines[1..]);
                if (lines[0].Split(' ') is ["cat", var file])
                {
                    _box.Write(file, shown);
                    continue;
                }

                Assert.Equal(shown, await OutputOfAsync(lines[0]));
                commands++;
            }
        }

        Assert.NotEqual(0, commands);
    }

    private async Task<string> OutputOfAsync(string command)
    {
        var arguments = command.Split(["gvc ", " -- "], 2, StringSplitOptions.None)[1];
        var run = await _box.RunAsync([.. Word().Matches(arguments).Select(word => Resolve(word.Value.Trim('\'')))]);
        return (run.Code == 2 ? run.Error : run.Out)
            .Replace(_box.Folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal)
            .TrimEnd();
    }

    [GeneratedRegex(@"^```(\w+)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^% (\S+\.gvpa)\n")]
    private static partial Regex FileName();

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex Word();

    private string Resolve(string word) =>
        word.StartsWith("examples/", StringComparison.Ordinal) ? Path.Join(Repository.Root, word)
        : Path.GetExtension(word) is ".gvpa" or ".log" ? _box.PathOf(word)
        : word;
}
