using System.Text.Json.Nodes;
using GlobalVars.Calculus.Editing;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;
using TextMateSharp.Internal.Grammars.Reader;
using TextMateSharp.Internal.Themes;
using TextMateSharp.Internal.Types;
using TextMateSharp.Registry;
using TextMateSharp.Themes;

namespace GlobalVars.Tests.Editing;

/// <summary>The extension's grammar, as a TextMate engine runs it, against the lexer.</summary>
public sealed class GrammarTests
{
    private const string Odd = """
        act summary, τ2, x', größe, 名前, _a; // sum "no label
        prop p = ν X. ⟨"say ""hi"" % here"⟩X ∧ ¬(a1 ≠ 12) → ↓(x := _) δ;
        const A = min(1, 2) div abs(3) mod max(4, 5); init hide({a}, encap({b}, τ ‖ par i: Bool . μ));
        """;

    private static string Folder => Path.Join(Repository.Root, "editors", "vscode");

    [Fact]
    public void It_colours_every_token_as_the_lexer_reads_it()
    {
        var grammar = new Registry(new OurGrammar()).LoadGrammar("source.gvpa");
        var lines = Marked
            .Examples()
            .Append(Odd)
            .Append(string.Join(';', Lexer.Keywords))
            .SelectMany(text => text.Split('\n'));
        foreach (var line in lines.Distinct())
        {
            var scopes = grammar.TokenizeLine(line).Tokens;
            var source = new SourceText("line", line);
            var tokens = Lexer.Read(source)[..^1];
            void Check(Location at, params string[] kinds)
            {
                var scope = scopes.Single(each => each.StartIndex <= at.Start && at.Start < each.EndIndex);
                Assert.True(
                    scope.EndIndex >= at.End && kinds.Contains(scope.Scopes[^1].Split('.')[0]),
                    $"'{at.Text}' is {scope.Scopes[^1]} in {line}"
                );
            }

            foreach (var token in tokens)
                Check(token.At, KindsOf(token));
            foreach (
                var comment in Highlights.CommentsIn(source, tokens is [.., var last] ? last.At.End : 0, line.Length)
            )
                Check(comment, "comment");
        }
    }

    // The browser tests bring Node.js with them.
    [SkippableFact]
    public async Task On_Windows_the_extension_starts_the_program_behind_the_batch_file()
    {
        var node = Path.Join(AppContext.BaseDirectory, ".playwright/node/linux-x64/node");
        Skip.IfNot(File.Exists(node));
        using var box = new Sandbox();
        box.Write("gvc.cmd", "@echo off\r\n\"%~dp0.store\\gvc\\tools\\gvc.exe\" %*\r\n");
        const string Script = """
            const { programFor } = require(process.argv[1]);
            console.log(programFor('gvc', { platform: 'win32', env: { PATH: `none;${process.argv[2]}` } }));
            """;

        var outcome = await box.StartTool(node, "-e", Script, Path.Join(Folder, "program.js"), box.Folder).EndAsync();

        Assert.Equal(box.PathOf(".store/gvc/tools/gvc.exe"), outcome.Exits(0).Out.Trim());
    }

    [Fact]
    public void The_manifest_names_files_and_commands_that_exist()
    {
        var manifest = JsonNode.Parse(File.ReadAllText(Path.Join(Folder, "package.json")))!;
        var parts = manifest["contributes"]!;
        JsonNode? Read(JsonNode? path) => JsonNode.Parse(File.ReadAllText(Path.Join(Folder, (string)path!)));

        Assert.Equal(
            (string?)parts["grammars"]![0]!["scopeName"],
            (string?)Read(parts["grammars"]![0]!["path"])!["scopeName"]
        );
        Assert.Equal("%", (string?)Read(parts["languages"]![0]!["configuration"])!["comments"]!["lineComment"]);

        var code = File.ReadAllText(Path.Join(Folder, (string)manifest["main"]!));
        Assert.All(parts["commands"]!.AsArray(), command =>
            Assert.Contains($"registerCommand('{command!["command"]}'", code, StringComparison.Ordinal)
        );
    }

    private static string[] KindsOf(Token token) =>
        token.Kind switch
        {
            TokenKind.Name => token.Text is "fun" or "block" or "import" or "initially"
                ? ["storage"]
                : ["variable", "entity"],
            TokenKind.Keyword => ["keyword", "storage", "support", "constant"],
            TokenKind.Number => ["constant"],
            TokenKind.Quoted => ["string"],
            _ => token.IsAny("(", ")", "[", "]", "{", "}", ",", ";", ":", ".") ? ["source"] : ["keyword"],
        };

    private sealed class OurGrammar : IRegistryOptions
    {
        public IRawTheme? GetTheme(string scopeName) => null;

        public IRawGrammar GetGrammar(string scopeName)
        {
            using var file = File.OpenText(Path.Join(Folder, "gvpa.tmLanguage.json"));
            return GrammarReader.ReadGrammarSync(file);
        }

        public ICollection<string>? GetInjections(string scopeName) => null;

        public IRawTheme GetDefaultTheme() => new ThemeRaw();
    }
}
