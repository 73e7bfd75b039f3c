using GlobalVars.Calculus.Syntax;

namespace GlobalVars.Calculus.Editing;

/// <param name="Definition">Null for a word of the language.</param>
internal sealed record Completion(string Word, Definition? Definition = null);

/// <summary>The words that may stand at a place. The editor picks those that fit what has been typed.</summary>
internal sealed class Completions(SourceAnalysis analysis)
{
    private static readonly string[] TypeWords = ["Bool", "list", "set", "bag", "map", "of"];

    private NameIndex Names => analysis.Names;

    private List<Token> Tokens => analysis.Tokens;

    /// <summary>Local names come first, and words of the language last.</summary>
    public List<Completion> At(int offset)
    {
        // The token before the word that is being typed.
        var place = analysis.TokensBefore(offset) - 1;
        var isAtSemicolon = place >= 0 && Tokens[place].Is(";") && Tokens[place].At.End == offset;
        if (isAtSemicolon || IsInComment(place, offset))
            return [];
        if (place >= 0 && Tokens[place].Kind is TokenKind.Name or TokenKind.Keyword && Tokens[place].At.Touches(offset))
            place--;

        if (StartsDeclaration(place))
            return [.. Words(Parser.DeclarationKeywords)];

        var before = Tokens[place];
        if (before.Is(".") && RecordBefore(place) is { } record)
            return [.. Named(Names.FieldsOf(record))];

        var locals = Names
            .Definitions.Where(name => name.Reach.Source == analysis.Source && name.Reach.Touches(offset))
            .Reverse();
        var names = locals.Concat(Names.Globals);
        if (before.Is(":") || before.IsName("of"))
            return [.. Named(names.Where(name => name.Role is Role.Type or Role.Constant)), .. Words(TypeWords)];

        // The record may be one whose type errors hide.
        if (before.Is(".") && MayEndRecord(place - 1))
            names = names.Concat(Names.Definitions.Where(name => name.Role == Role.Field));

        var words = Lexer.Keywords.Concat(Highlights.SoftKeywords).Except(Parser.DeclarationKeywords);
        var startsLine = analysis.Source.Text.AsSpan(before.At.Start..offset).Contains('\n');
        var all = Named(names).Concat(Words(startsLine ? words.Concat(Parser.DeclarationKeywords) : words));
        return [.. all.DistinctBy(completion => completion.Word)];
    }

    private static IEnumerable<Completion> Words(IEnumerable<string> words) =>
        words.Select(word => new Completion(word));

    private static IEnumerable<Completion> Named(IEnumerable<Definition> names) =>
        names.Select(name => new Completion(name.Name.Text, name));

    private bool IsInComment(int place, int offset)
    {
        var gap = place < 0 ? 0 : Math.Min(offset, Tokens[place].At.End);
        return Highlights.CommentsIn(analysis.Source, gap, offset).Any(comment => comment.End == offset);
    }

    // A ';' in a block ends only a statement.
    private bool StartsDeclaration(int place)
    {
        if (place < 0 || !Tokens[place].Is(";"))
            return place < 0;

        var openBraces = 0;
        for (; place >= 0 && !Tokens[place].IsAny(Parser.DeclarationKeywords); place--)
            openBraces += Tokens[place].IsAny("{", "}") ? Tokens[place].Nesting : 0;
        return openBraces <= 0;
    }

    private bool MayEndRecord(int place) =>
        SelectedFrom(place) is { } name
        && (
            name.IsName("head")
            || (Names.Of(name)?.Definition is { Role: Role.Local } local && analysis.DomainOf(local) is null)
        );

    // The type of what stands before a '.', if that is a record.
    private Definition? RecordBefore(int dot)
    {
        if (SelectedFrom(dot - 1) is not { } token)
            return null;

        // The item of a list has the list's fields, as far as this is concerned.
        var isHead = token.IsName("head") && Tokens[dot - 1].Is(")");
        var subject = isHead ? Tokens[analysis.TokensBefore(token.At.Start) + 2] : token;
        if (Names.Of(subject)?.Definition is not { Role: not (Role.Type or Role.Action) } name)
            return null;

        var sort = analysis.DomainOf(name)?.Sort;
        while (sort?.Item is { } item)
            sort = item;

        // A name in a declaration that cannot be parsed has only its written type.
        var typeName = sort?.Name ?? analysis.TokensIn(name.Whole)[^1].Text;
        return Names.Global(typeName) is { } type && Names.FieldsOf(type).Any() ? type : null;
    }

    // The name that the indices or arguments which end here belong to.
    private Token? SelectedFrom(int place)
    {
        for (var depth = 0; place >= 0 && !Tokens[place].Is(";"); place--)
        {
            var token = Tokens[place];
            if (depth == 0 && token.Nesting >= 0)
                return token.Kind == TokenKind.Name ? token : null;

            depth += token.Nesting;
        }

        return null;
    }
}
