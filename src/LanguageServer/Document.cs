using GlobalVars.Calculus.Editing;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Diagnostics;

namespace GlobalVars.LanguageServer;

/// <summary>One version of an open file. It is analysed in the background, until another takes its place.</summary>
internal sealed class Document : IDisposable
{
    private readonly CancellationTokenSource _outdated = new();

    public Document(DocumentId id, string text, Workspace workspace)
    {
        Id = id;
        Source = new SourceText(Workspace.PathOf(id.Uri) ?? id.Uri, text);
        Outdated = _outdated.Token;
        Analysis = ComputeAsync(() => new SourceAnalysis(workspace.ModelOf(id.Uri, Source)));
    }

    public DocumentId Id { get; }

    public SourceText Source { get; }

    public CancellationToken Outdated { get; }

    public Task<SourceAnalysis> Analysis { get; }

    public Task<T> ComputeAsync<T>(Func<T> work) => Review.NewBudget(Outdated).RunAsync(work);

    public string TextAfter(IEnumerable<ContentChange> changes)
    {
        var source = Source;
        foreach (var (text, range) in changes)
        {
            var before = range is null ? "" : source.Text[..source.OffsetOf(range.Start)];
            var after = range is null ? "" : source.Text[source.OffsetOf(range.End)..];
            source = new SourceText(source.Name, before + text + after);
        }

        return source.Text;
    }

    public void Dispose()
    {
        _outdated.Cancel();
        _outdated.Dispose();
    }
}
