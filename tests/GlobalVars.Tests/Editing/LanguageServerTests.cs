using System.Text;
using Nerdbank.Streams;
using Newtonsoft.Json;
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

    [Fact]
    public async Task A_malformed_message_is_answered_and_so_is_a_request_after_shutdown()
    {
        var answers = await AnswersToAsync("{}", "act a;", "{{{", Request("shutdown"), Request("textDocument/hover"));

        var codes = answers.Select(answer => (int?)answer["error"]?["code"]).OfType<int>();
        Assert.Equal([-32700, -32600], codes);
    }

    [Theory]
    [InlineData("{}", "plaintext", "location")]
    [InlineData(
        "{hover: {contentFormat: ['markdown']}, documentSymbol: {hierarchicalDocumentSymbolSupport: true}}",
        "markdown",
        "selectionRange"
    )]
    public async Task A_client_gets_only_what_it_can_show(string abilities, string format, string symbolField)
    {
        string[] requests = [Request("textDocument/hover"), Request("textDocument/documentSymbol")];

        var answers = await AnswersToAsync(abilities, "const c = 1;", requests);

        Assert.Equal(format, (string?)ResultOf(answers, "textDocument/hover")["contents"]!["kind"]);
        Assert.NotNull(ResultOf(answers, "textDocument/documentSymbol")[0]![symbolField]);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_constant_at_the_head_of_a_long_chain_has_its_value()
    {
        var chain = string.Concat(Enumerable.Range(0, 100_000).Select(i => $"const c{i} = c{i + 1} + 1;\n"));

        var answers = await AnswersToAsync("{}", chain + "const c100000 = 0;", Request("textDocument/hover"));

        var hover = (string)ResultOf(answers, "textDocument/hover")["contents"]!["value"]!;
        Assert.Contains("c0 = 100000", hover, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_line_with_a_million_errors_leaves_the_declaration_before_them_known()
    {
        var text = "const c = 1;" + string.Concat(Enumerable.Repeat("act ;", 1_000_000));

        var answers = await AnswersToAsync("{}", text, Request("textDocument/hover"));

        Assert.NotNull(ResultOf(answers, "textDocument/hover")["contents"]);
    }

    // Its id is its method, and its place that of the first constant's name.
    private static string Request(string method) =>
        Message(method, "{textDocument: {uri: 'file:///m'}, position: {line: 0, character: 6}}", id: method);

    private static string Message(string method, string parameters, string? id = null)
    {
        var message = new JObject { ["jsonrpc"] = "2.0", ["method"] = method };
        if (method != "shutdown")
            message["params"] = JToken.Parse(parameters);
        if (id is not null)
            message["id"] = id;
        return message.ToString();
    }

    private static JToken ResultOf(List<JObject> answers, string id) =>
        answers.Single(answer => (string?)answer["id"] == id)["result"]!;

    // Opens a document, and sends each message once the one before is answered.
    private static async Task<List<JObject>> AnswersToAsync(string abilities, string text, params string[] messages)
    {
        var (near, far) = FullDuplexStream.CreatePair();
        var server = LanguageServer.Server.RunAsync(far, far, CancellationToken.None);
        using var reader = new StreamReader(near, Encoding.Latin1);
        async Task SendAsync(string body)
        {
            await near.WriteAsync(Encoding.ASCII.GetBytes($"Content-Length: {body.Length}\r\n\r\n{body}"));
            await near.FlushAsync();
        }

        async Task<JObject> AskAsync(string body)
        {
            await SendAsync(body);
            JObject answer;
            do
            {
                var content = new char[int.Parse((await reader.ReadLineAsync())!.Split(' ')[1], provider: null)];
                await reader.ReadLineAsync();
                await reader.ReadBlockAsync(content);
                answer = JObject.Parse(new string(content));
            } while (answer.ContainsKey("method"));

            return answer;
        }

        await AskAsync(Message("initialize", $"{{capabilities: {{textDocument: {abilities}}}}}", id: "first"));
        var document = $"{{textDocument: {{uri: 'file:///m', version: 1, text: {JsonConvert.ToString(text)}}}}}";
        await SendAsync(Message("textDocument/didOpen", document));

        var answers = new List<JObject>();
        foreach (var message in messages)
            answers.Add(await AskAsync(message).WaitAsync(Wait.Patience));

        await SendAsync(Message("exit", "{}"));
        await server.WaitAsync(Wait.Patience);
        return answers;
    }
}
