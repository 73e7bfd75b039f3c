namespace GlobalVars.LanguageServer;

// The part of the Language Server Protocol 3.17 that the server uses, under its own names.

/// <summary>Both count from 0, and the character in UTF-16 code units, as .NET's strings do.</summary>
internal sealed record Position(int Line, int Character);

internal sealed record TextRange(Position Start, Position End);

internal sealed record DocumentRange(string Uri, TextRange Range);

internal sealed record DocumentId(string Uri, int? Version = null);

internal sealed record DocumentItem(string Uri, int? Version, string Text);

internal sealed record DocumentParams(DocumentId TextDocument);

internal sealed record OpenParams(DocumentItem TextDocument);

/// <param name="Range">Null if the text is the whole document.</param>
internal sealed record ContentChange(string Text, TextRange? Range);

internal sealed record ChangeParams(DocumentId TextDocument, ContentChange[] ContentChanges);

internal record PositionParams(DocumentId TextDocument, Position Position);

internal sealed record ReferenceContext(bool IncludeDeclaration);

internal sealed record ReferenceParams(DocumentId TextDocument, Position Position, ReferenceContext? Context)
    : PositionParams(TextDocument, Position);

/// <param name="TriggerCharacter">Null unless typing that has opened the list.</param>
internal sealed record CompletionContext(string? TriggerCharacter);

internal sealed record CompletionParams(DocumentId TextDocument, Position Position, CompletionContext? Context)
    : PositionParams(TextDocument, Position);

internal sealed record RenameParams(DocumentId TextDocument, Position Position, string NewName)
    : PositionParams(TextDocument, Position);

internal enum Severity
{
    Error = 1,
    Warning = 2,
}

internal sealed record Problem(TextRange Range, Severity Severity, string Message, string Source = "gvc");

internal sealed record PublishedProblems(string Uri, int? Version, List<Problem> Diagnostics);

internal sealed record Markup(string Value, string Kind);

internal sealed record Hover(Markup Contents, TextRange Range);

internal sealed record DocumentHighlight(TextRange Range);

internal sealed record TextEdit(TextRange Range, string NewText);

/// <param name="Changes">By the address of the document.</param>
internal sealed record WorkspaceEdit(Dictionary<string, List<TextEdit>> Changes);

internal sealed record CompletionItem(string Label, int Kind, string? Detail, string SortText);

internal sealed record CompletionList(bool IsIncomplete, List<CompletionItem> Items);

internal sealed record DocumentSymbol(
    string Name,
    int Kind,
    string? Detail,
    TextRange Range,
    TextRange SelectionRange,
    List<DocumentSymbol> Children
);

internal sealed record SymbolInformation(string Name, int Kind, DocumentRange Location, string? ContainerName);

/// <param name="Data">Five numbers for each token.</param>
internal sealed record SemanticTokens(List<int> Data);

internal static class ErrorCodes
{
    public const int ContentModified = -32801;
    public const int RequestFailed = -32803;
}
