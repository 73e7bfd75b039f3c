using System.Collections.Concurrent;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Compiler.Diagnostics;
using Newtonsoft.Json.Linq;
using StreamJsonRpc;

namespace GlobalVars.LanguageServer;

/// <summary>
/// The protocol's methods, for one client. They are entered one at a time and in the order of their messages, so a
/// request sees all changes before it.
/// </summary>
internal sealed class Session(JsonRpc client) : IDisposable
{
    private readonly TaskCompletionSource _exit = new();
    private readonly ConcurrentDictionary<string, Document> _documents = [];
    private ClientAbilities _abilities = new(initializeParams: null);

    private List<string> _folders = [];

    public Task Exit => _exit.Task;

    public bool IsShutDown { get; private set; }

    [JsonRpcMethod("initialize", UseSingleObjectParameterDeserialization = true)]
    public object Initialize(JToken? request = null)
    {
        const int Incremental = 2;
        _abilities = new ClientAbilities(request);
        _folders = FoldersOf(request);
        var capabilities = new
        {
            PositionEncoding = "utf-16",
            TextDocumentSync = new { OpenClose = true, Change = Incremental },
            HoverProvider = true,
            DefinitionProvider = true,
            ReferencesProvider = true,
            DocumentHighlightProvider = true,
            RenameProvider = _abilities.PreparesRenames ? new { PrepareProvider = true } : (object)true,
            CompletionProvider = new { TriggerCharacters = (string[])["."] },
            DocumentSymbolProvider = true,
            SemanticTokensProvider = new { Legend = new { Kinds.TokenTypes, Kinds.TokenModifiers }, Full = true },
        };
        return new { Capabilities = capabilities, ServerInfo = new { Name = "gvc" } };
    }

    [JsonRpcMethod("shutdown", UseSingleObjectParameterDeserialization = true)]
    public void ShutDown(object? nothing = null) => IsShutDown = true;

    [JsonRpcMethod("exit", UseSingleObjectParameterDeserialization = true)]
    public void End(object? nothing = null) => _exit.TrySetResult();

    [JsonRpcMethod("textDocument/didOpen", UseSingleObjectParameterDeserialization = true)]
    public Task OpenAsync(OpenParams notice)
    {
        var (uri, version, text) = notice.TextDocument;
        return EditAsync(new DocumentId(uri, version), text);
    }

    [JsonRpcMethod("textDocument/didChange", UseSingleObjectParameterDeserialization = true)]
    public Task ChangeAsync(ChangeParams notice) =>
        EditAsync(notice.TextDocument, Find(notice.TextDocument).TextAfter(notice.ContentChanges));

    [JsonRpcMethod("textDocument/didClose", UseSingleObjectParameterDeserialization = true)]
    public Task CloseAsync(DocumentParams notice)
    {
        if (_documents.TryRemove(notice.TextDocument.Uri, out var closed))
            closed.Dispose();
        return Task.WhenAll(PublishAsync(notice.TextDocument, []), RefreshImportersAsync());
    }

    [JsonRpcMethod("workspace/didChangeWatchedFiles", UseSingleObjectParameterDeserialization = true)]
    public Task FilesChangedAsync(object? changes = null) => RefreshImportersAsync();

    [JsonRpcMethod("textDocument/hover", UseSingleObjectParameterDeserialization = true)]
    public Task<Hover?> HoverAsync(PositionParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Hover(request.Position));

    [JsonRpcMethod("textDocument/definition", UseSingleObjectParameterDeserialization = true)]
    public Task<DocumentRange?> DefinitionAsync(PositionParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Definition(request.Position));

    [JsonRpcMethod("textDocument/references", UseSingleObjectParameterDeserialization = true)]
    public Task<List<DocumentRange>> ReferencesAsync(ReferenceParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.References(request));

    [JsonRpcMethod("textDocument/documentHighlight", UseSingleObjectParameterDeserialization = true)]
    public Task<List<DocumentHighlight>> HighlightAsync(PositionParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Highlights(request.Position));

    [JsonRpcMethod("textDocument/prepareRename", UseSingleObjectParameterDeserialization = true)]
    public Task<TextRange?> PrepareRenameAsync(PositionParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.RenamedRange(request.Position));

    [JsonRpcMethod("textDocument/rename", UseSingleObjectParameterDeserialization = true)]
    public Task<WorkspaceEdit> RenameAsync(RenameParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Rename(request));

    [JsonRpcMethod("textDocument/completion", UseSingleObjectParameterDeserialization = true)]
    public Task<object> CompleteAsync(CompletionParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Completions(request));

    [JsonRpcMethod("textDocument/documentSymbol", UseSingleObjectParameterDeserialization = true)]
    public Task<IEnumerable<object>> OutlineAsync(DocumentParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Outline());

    [JsonRpcMethod("textDocument/semanticTokens/full", UseSingleObjectParameterDeserialization = true)]
    public Task<SemanticTokens> ColourAsync(DocumentParams request) =>
        AnswerAsync(request.TextDocument, answers => answers.Colours());

    public void Dispose()
    {
        foreach (var document in _documents.Values)
            document.Dispose();
        _documents.Clear();
    }

    private static LocalRpcException Refusal(int code, string why) => new(why) { ErrorCode = code };

    private static List<string> FoldersOf(JToken? initializeParams)
    {
        var addresses = ((string[])["workspaceFolders[*].uri", "rootUri"]).SelectMany(path =>
            initializeParams?.SelectTokens(path) ?? []
        );
        return
        [
            .. addresses.Select(uri => Workspace.PathOf((uri as JValue)?.Value as string)).OfType<string>().Distinct(),
        ];
    }

    private static List<Problem> ProblemsOf(Document document, Review review)
    {
        Problem Of(Diagnostic fault, Severity severity) =>
            new(fault.PlaceIn(document.Source).ToRange(), severity, fault.Message);

        return
        [
            .. review.Errors.Select(error => Of(error, Severity.Error)),
            .. review.Warnings.Select(warning => Of(warning, Severity.Warning)),
        ];
    }

    private Document Find(DocumentId? id) =>
        _documents.GetValueOrDefault(id?.Uri ?? "")
        ?? throw Refusal(ErrorCodes.RequestFailed, "the document is not open");

    private async Task<T> AnswerAsync<T>(DocumentId id, Func<Answers, T> answer)
    {
        var document = Find(id);
        var workspace = new Workspace(_folders, OpenTexts());
        try
        {
            var analysis = await document.Analysis;
            return await document.ComputeAsync(() => answer(new Answers(id.Uri, analysis, workspace, _abilities)));
        }
        catch (OperationCanceledException)
        {
            throw Refusal(ErrorCodes.ContentModified, "the document has changed");
        }
        catch (Exception e) when (e is ModelException or LimitException)
        {
            throw Refusal(ErrorCodes.RequestFailed, (e as ModelException)?.Diagnostics[0].Message ?? e.Message);
        }
    }

    private IEnumerable<(string Uri, string Text)> OpenTexts() =>
        _documents.Values.Select(document => (document.Id.Uri, document.Source.Text));

    private Task EditAsync(DocumentId id, string text)
    {
        var workspace = new Workspace(_folders, OpenTexts().Append((id.Uri, text)));
        var edited = new Document(id, text, workspace);
        return Task.WhenAll(ReplaceAsync(edited), RefreshImportersAsync(upToDate: edited));
    }

    // What a document imports may have changed.
    private Task RefreshImportersAsync(Document? upToDate = null)
    {
        var workspace = new Workspace(_folders, OpenTexts());
        var importers = _documents.Values.Where(each => each != upToDate && ModelFiles.MayNameFiles(each.Source));
        return Task.WhenAll(importers.Select(each => ReplaceAsync(new Document(each.Id, each.Source.Text, workspace))));
    }

    private async Task ReplaceAsync(Document document)
    {
        _documents.GetValueOrDefault(document.Id.Uri)?.Dispose();
        _documents[document.Id.Uri] = document;
        try
        {
            await ReviewAsync(document);
        }
        catch (OperationCanceledException)
        {
            // The next version is being reviewed.
        }
        catch (LimitException e)
        {
            await PublishAsync(document, new Review(Errors: [], Warnings: [new Diagnostic(e.Message)]));
        }
    }

    // Compiling may take a while, and errors that have been mended should not stay meanwhile.
    private async Task ReviewAsync(Document document)
    {
        const int PatienceMilliseconds = 200;
        var analysis = await document.Analysis;
        var review = Review.OfAsync(analysis, document.Outdated);
        if (await Task.WhenAny(review, Task.Delay(PatienceMilliseconds)) != review)
            await PublishAsync(document, Review.WithoutCompiling(analysis));
        await PublishAsync(document, await review);
    }

    private Task PublishAsync(Document document, Review review)
    {
        document.Outdated.ThrowIfCancellationRequested();
        return PublishAsync(document.Id, ProblemsOf(document, review));
    }

    private Task PublishAsync(DocumentId id, List<Problem> problems) =>
        client.NotifyWithParameterObjectAsync(
            "textDocument/publishDiagnostics",
            new PublishedProblems(id.Uri, id.Version, problems)
        );
}
