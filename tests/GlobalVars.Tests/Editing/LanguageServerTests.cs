using System.Text;
using Nerdbank.Streams;
using Newtonsoft.Json.Linq;
using StreamJsonRpc;

namespace GlobalVars.Tests.Editing;

public sealed class LanguageServerTests : IDisposable
{
    private const string Model = """
        const 𝒩 = 2;
        var 名前: 0..𝒩 = 1; % 😀 <b>not</b> *bold*
        act 𝒶(0..1), never;
        proc P(𝒾: 0..1) = 𝒶(𝒾).assign(名前, 𝒾). ;
        init 𝒶(0).(名前 = 𝓎) -> P(0);
        prop p = [𝒶*.never] 名前 = 0;
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [Trait("Speed", "Slow")]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public async Task Neovim_gets_every_feature_in_a_file_with_errors(string lineBreak)
    {
        var neovim = Repository.OnPath("nvim");
        Skip.If(neovim is null, "Neovim is not on the PATH.");
        _box.Write("model.gvpa", Model.ReplaceLineEndings(lineBreak) + lineBreak);
        _box.Environment["PATH"] =
            $"{Path.GetDirectoryName(Child.Gvc)}{Path.PathSeparator}{Environment.GetEnvironmentVariable("PATH")}";
        _box.Environment["XDG_CACHE_HOME"] = _box.Environment["XDG_STATE_HOME"] = _box.Folder;

        var plugin = Path.Join(Repository.Root, "editors", "neovim", "gvpa.lua");
        var session = Path.Join(Repository.Root, "tests", "GlobalVars.Tests", "Editing", "session.lua");
        var outcome = await _box.StartTool(neovim, "--headless", "--clean", "-n", "-S", plugin, "-S", session)
            .EndAsync();
        outcome.Exits(0).Says("passed");
    }

    [Fact]
    public async Task A_wrong_request_is_refused_and_the_session_goes_on()
    {
        var (near, far) = FullDuplexStream.CreatePair();
        var server = LanguageServer.Server.RunAsync(far, far, CancellationToken.None);
        using var client = JsonRpc.Attach(near);
        Task<JToken?> AskAsync(string method, string uri, int line, int character) =>
            client.InvokeWithParameterObjectAsync<JToken?>(
                $"textDocument/{method}",
                new { textDocument = new { uri }, position = new { line, character } }
            );

        await client.InvokeWithParameterObjectAsync<JToken>("initialize", new { capabilities = new { } });
        await client.NotifyWithParameterObjectAsync("$/unknown", new { });
        await client.NotifyWithParameterObjectAsync(
            "textDocument/didOpen",
            new
            {
                textDocument = new
                {
                    uri = "untitled:A%20b",
                    version = 1,
                    text = "act a;\rinit a",
                },
            }
        );

        await Assert.ThrowsAsync<RemoteMethodNotFoundException>(() => AskAsync("formatting", "untitled:A%20b", 0, 0));
        var closed = await Assert.ThrowsAsync<RemoteInvocationException>(() =>
            AskAsync("hover", "file:///other", 0, 0)
        );
        Assert.Equal("the document is not open", closed.Message);
        Assert.Equal(JTokenType.Null, (await AskAsync("hover", "untitled:A%20b", 0, 0))?.Type ?? JTokenType.Null);

        var beyondTheEnd = await AskAsync("definition", "untitled:A%20b", 1, int.MaxValue);
        Assert.Equal(4, (int)beyondTheEnd!["range"]!["start"]!["character"]!);

        await client.InvokeAsync("shutdown");
        await client.NotifyAsync("exit");
        Assert.Equal(0, await server.WaitAsync(Wait.Patience));
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("act a;\r\n\r\ninit a;\r\n\r\n", 2)]
    [InlineData("Content-Length: 3\r\n\r\n{{{", 1)]
    public async Task It_ends_when_its_input_does_or_is_not_the_protocol(string input, int code)
    {
        _box.Input = Encoding.UTF8.GetBytes(input);
        var outcome = (await _box.RunAsync("lsp", "--stdio")).Exits(code);
        Assert.Equal(code == 2, outcome.Error.Contains("not the Language Server Protocol", StringComparison.Ordinal));
    }
}
