using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

internal enum TokenKind
{
    Name,
    Number,
    Quoted,
    Keyword,
    Symbol,
    Invalid,
    End,
}

/// <summary>
/// The text of a keyword or symbol is its ASCII spelling, and that of an invalid token says what is wrong.
/// </summary>
internal readonly record struct Token(TokenKind Kind, string Text, Location At)
{
    public bool IsComparison => IsAny("=", "!=", "<", "<=", ">", ">=");

    /// <summary>1 for an opening bracket of any kind, -1 for a closing one, and otherwise 0.</summary>
    public int Nesting =>
        IsAny("(", "[", "{") ? 1
        : IsAny(")", "]", "}") ? -1
        : 0;

    /// <summary>Whether it is this keyword or symbol. A name or a quoted label never is.</summary>
    public bool Is(string text) => Kind is TokenKind.Keyword or TokenKind.Symbol && Text == text;

    public bool IsAny(params ReadOnlySpan<string> texts) =>
        Kind is TokenKind.Keyword or TokenKind.Symbol && texts.Contains(Text);

    /// <summary>Whether it is this word, which has a meaning in some places but is not reserved.</summary>
    public bool IsName(string text) => Kind == TokenKind.Name && Text == text;

    public override string ToString() =>
        Kind switch
        {
            TokenKind.End => "the end of the input",
            TokenKind.Keyword => $"the reserved word '{Text}'",
            _ => $"'{At.Text}'",
        };
}
