using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>A stretch within one line that an editor gives a colour.</summary>
internal readonly record struct Highlight(Location At, Role Role, bool IsDeclaration = false);

internal static class Highlights
{
    /// <summary>Words of the language that are not reserved. A model may give them another meaning.</summary>
    // csharpier-ignore
    public static readonly string[] SoftKeywords =
    [
        "import", "fun", "block", "record", "variant", "symmetric", "list", "bag", "map", "of",
        "let", "in", "is", "for", "else", "assert", "any", "initially",
        "nil", "size", "count", "head", "tail", "subsets", "the",
        "happens", "inevitably", "assuming", "optional", "weak", "strong", "justness",
        "writes_block", "concurrent_reads", "all_block", "changing",
        "ltl", "always", "eventually", "next", "until", "unless", "after", "step", "enabled", "refines", "on",
    ];

    /// <summary>In the order of the text. A name that stands for nothing gets none.</summary>
    public static IEnumerable<Highlight> Of(SourceAnalysis analysis)
    {
        var source = analysis.Source;
        var end = 0;
        foreach (var token in analysis.Tokens)
        {
            var gapEnd = token.Kind == TokenKind.End ? source.Text.Length : token.At.Start;
            foreach (var comment in CommentsIn(source, end, gapEnd))
                yield return new Highlight(comment, Role.Comment);

            end = token.At.End;
            if (token.Kind != TokenKind.End && analysis.Names.Of(token) is { } name)
                yield return new Highlight(token.At, name.Definition.Role, name.IsDeclaration);
            else if (RoleOf(token) is { } role)
                yield return new Highlight(token.At, role);
        }
    }

    /// <summary>Those in a stretch that holds no token.</summary>
    public static IEnumerable<Location> CommentsIn(SourceText source, int start, int end)
    {
        while (source.Text.IndexOfAny(['%', '/'], start, end - start) is >= 0 and var sign)
        {
            var lineEnd = source.Text.IndexOf('\n', sign, end - sign);
            start = lineEnd < 0 ? end : lineEnd;
            yield return new Location(source, sign, start - sign);
        }
    }

    private static Role? RoleOf(Token token) =>
        token.Kind switch
        {
            TokenKind.Keyword => token.Is("Bool") ? Role.Type : Role.Keyword,
            TokenKind.Name when SoftKeywords.Contains(token.Text) => Role.Keyword,
            TokenKind.Number => Role.Number,
            TokenKind.Quoted => Role.Label,
            TokenKind.Symbol when !token.IsAny("(", ")", "{", "}", ",", ";", ":", ".") => Role.Operator,
            _ => null,
        };
}
