using System.Threading.Channels;
using Nerdbank.Streams;
using Newtonsoft.Json.Linq;
using StreamJsonRpc;

namespace GlobalVars.Tests.Editing;

/// <summary>The language server on models that share a file.</summary>
public sealed class SeveralFilesTests : IAsyncLifetime, IDisposable
{
    private const string Shared = "const N = 1; % How many.\nvar x: 0..N = 0;\nprop own = x < N;";
    private const string First = "import \"lib #1/shared.gvpa\";\ninit { x := N };";
    private const string Second = "import \"../lib #1/shared.gvpa\";\nconst N = 2, taken = N;";

    private readonly Sandbox _box = new();
    private readonly Channel<JToken> _published = Channel.CreateUnbounded<JToken>();
    private JsonRpc _client = null!;
    private Task<int> _server = null!;

    public async Task InitializeAsync()
    {
        _box.Write("lib #1/shared.gvpa", Shared);
        _box.Write("first.gvpa", First);
        _box.Write("more/second.gvpa", Second);
        _box.Write("unrelated.gvpa", "const N = 5;");

        var (near, far) = FullDuplexStream.CreatePair();
        _server = LanguageServer.Server.RunAsync(far, far, CancellationToken.None);
        _client = new JsonRpc(near);
        var onPublished = (JToken notice) => _published.Writer.TryWrite(notice);
        var method = new JsonRpcMethodAttribute("textDocument/publishDiagnostics")
        {
            UseSingleObjectParameterDeserialization = true,
        };
        _client.AddLocalRpcMethod(onPublished.Method, onPublished.Target, method);
        _client.StartListening();
        await _client.InvokeWithParameterObjectAsync<JToken>("initialize", new { rootUri = UriOf("") });
        await OpenAsync("first.gvpa", First);
    }

    public async Task DisposeAsync()
    {
        await _client.NotifyAsync("exit");
        await _server.WaitAsync(Wait.Patience);
    }

    public void Dispose()
    {
        _client.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task A_name_and_a_path_lead_into_the_imported_file()
    {
        Assert.Equal("lib #1/shared.gvpa:1:4", PlaceOf(await AskAsync("definition", line: 1, character: 7)));
        Assert.Equal("lib #1/shared.gvpa:0:0", PlaceOf(await AskAsync("definition", line: 0, character: 9)));
        Assert.Contains("How many.", $"{await AskAsync("hover", line: 1, character: 12)}", StringComparison.Ordinal);
        Assert.Equal("init", (string?)(await AskAsync("documentSymbol", line: 0, character: 0)).Single()["name"]);
    }

    [Fact]
    public async Task A_name_is_found_and_renamed_in_every_model_that_shares_it()
    {
        string[] everywhere =
        [
            "first.gvpa:1:12",
            "lib #1/shared.gvpa:0:6",
            "lib #1/shared.gvpa:1:10",
            "lib #1/shared.gvpa:2:15",
            "more/second.gvpa:1:21",
            "more/second.gvpa:1:6",
        ];

        var references = await AskAsync("references", line: 1, character: 12);
        var changes = (JObject)(await AskAsync("rename", line: 1, character: 12, newName: "M"))["changes"]!;
        var clash = await Assert.ThrowsAsync<RemoteInvocationException>(() => AskAsync("rename", 1, 12, "taken"));

        Assert.Equal(everywhere, references.Select(PlaceOf).Order(StringComparer.Ordinal));
        var edits = changes.Properties().SelectMany(file => file.Value.Select(edit => PlaceOf(file.Name, edit)));
        Assert.Equal(everywhere, edits.Order(StringComparer.Ordinal));
        Assert.EndsWith("in second.gvpa", clash.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_specification_is_followed_and_what_is_observed_is_checked_against_it()
    {
        _box.Write("spec.gvpa", "var y: 0..1 = 0; init delta;");
        var textDocument = new { uri = UriOf("first.gvpa"), version = 2 };
        const string Text = "var x: 0..1 = 0;\nprop p = refines \"spec.gvpa\" on z = x;\nprop q = ltl(always x = 0);";

        await _client.NotifyWithParameterObjectAsync(
            "textDocument/didChange",
            new { textDocument, contentChanges = new[] { new { text = Text } } }
        );

        Assert.Contains("no variable 'z'", $"{await ProblemsAsync(count: 1)}", StringComparison.Ordinal);
        Assert.Equal("spec.gvpa:0:0", PlaceOf(await AskAsync("definition", line: 1, character: 20)));
        Assert.Equal("first.gvpa:0:4", PlaceOf(await AskAsync("definition", line: 1, character: 36)));
        Assert.Equal("first.gvpa:0:4", PlaceOf(await AskAsync("definition", line: 2, character: 20)));
    }

    [Fact]
    public async Task An_error_in_an_unsaved_file_shows_at_its_import_until_that_is_closed()
    {
        await OpenAsync("lib #1/shared.gvpa", Shared + "\nact a(Nothing);");
        var problem = (await ProblemsAsync(count: 1)).Single();
        Assert.Equal("shared.gvpa, line 4: unknown type 'Nothing'", (string?)problem["message"]);
        Assert.Equal("first.gvpa:0:7", PlaceOf(UriOf("first.gvpa"), problem));

        var textDocument = new { uri = UriOf("lib #1/shared.gvpa") };
        await _client.NotifyWithParameterObjectAsync("textDocument/didClose", new { textDocument });
        await ProblemsAsync(count: 0);

        File.Delete(_box.PathOf("lib #1/shared.gvpa"));
        await _client.NotifyWithParameterObjectAsync("workspace/didChangeWatchedFiles", new { changes = new JArray() });
        Assert.EndsWith(
            "no such file",
            (string?)(await ProblemsAsync(count: 1))[0]!["message"],
            StringComparison.Ordinal
        );
    }

    private string UriOf(string name) =>
        "file://" + string.Join('/', _box.PathOf(name).Split('/').Select(Uri.EscapeDataString));

    private string PlaceOf(JToken location) => PlaceOf((string)location["uri"]!, location);

    private string PlaceOf(string uri, JToken ranged)
    {
        var start = ranged["range"]!["start"]!;
        return $"{Path.GetRelativePath(_box.Folder, new Uri(uri).LocalPath)}:{start["line"]}:{start["character"]}";
    }

    private Task OpenAsync(string name, string text) =>
        _client.NotifyWithParameterObjectAsync(
            "textDocument/didOpen",
            new { textDocument = new { uri = UriOf(name), text } }
        );

    private Task<JToken> AskAsync(string method, int line, int character, string? newName = null)
    {
        var textDocument = new { uri = UriOf("first.gvpa") };
        var position = new { line, character };
        return _client.InvokeWithParameterObjectAsync<JToken>(
            $"textDocument/{method}",
            new
            {
                textDocument,
                position,
                newName,
            }
        );
    }

    // Waits until the first model has so many.
    private async Task<JToken> ProblemsAsync(int count)
    {
        while (true)
        {
            var notice = await _published.Reader.ReadAsync().AsTask().WaitAsync(Wait.Patience);
            if ((string?)notice["uri"] == UriOf("first.gvpa") && notice["diagnostics"]!.Count() == count)
                return notice["diagnostics"]!;
        }
    }
}
