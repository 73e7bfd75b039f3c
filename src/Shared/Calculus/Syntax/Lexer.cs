using System.Buffers;
using System.Globalization;
using System.Text;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Splits a source into tokens. It never fails: what it cannot read becomes an invalid token.</summary>
internal static class Lexer
{
    private static readonly HashSet<string> Keywords =
    [
        "const",
        "type",
        "var",
        "act",
        "comm",
        "proc",
        "init",
        "prop",
        "Bool",
        "true",
        "false",
        "delta",
        "tau",
        "assign",
        "sum",
        "par",
        "encap",
        "hide",
        "forall",
        "exists",
        "mu",
        "nu",
        "set",
        "div",
        "mod",
        "if",
        "min",
        "max",
        "abs",
        "_",
    ];

    // Longest first.
    private static readonly string[] Symbols =
    [
        "..",
        "->",
        "=>",
        "||",
        "&&",
        "==",
        "!=",
        "<=",
        ">=",
        ":=",
        "<>",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "<",
        ">",
        ",",
        ";",
        ":",
        ".",
        "=",
        "+",
        "-",
        "*",
        "!",
        "|",
        "#",
    ];

    public static List<Token> Read(SourceText source)
    {
        var tokens = new List<Token>();
        var text = source.Text;
        var end = 0;
        for (var at = SkipTrivia(text, 0); at < text.Length; at = SkipTrivia(text, end))
        {
            var (kind, value, length) = Next(text.AsSpan(at));
            if (source.IsLegacy && !Ascii.IsValid(text.AsSpan(at, length)))
                (kind, value) = (
                    TokenKind.Invalid,
                    "the file is not UTF-8, so this character is ambiguous; save it as UTF-8"
                );
            tokens.Add(new Token(kind, value, new Location(source, at, length)));
            end = at + length;
        }
        tokens.Add(new Token(TokenKind.End, "", new Location(source, end, 0)));
        return tokens;
    }

    private static int SkipTrivia(string text, int at)
    {
        while (at < text.Length)
        {
            if (text[at] == '%' || text.AsSpan(at).StartsWith("//"))
                at = text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length;
            else if (char.IsWhiteSpace(text[at]) || text[at] is '\uFEFF' or '\u200B' or '\u001A')
                at++;
            else
                break;
        }
        return at;
    }

    private static (TokenKind, string, int) Next(ReadOnlySpan<char> rest)
    {
        if (char.IsAsciiDigit(rest[0]))
        {
            var digits = rest.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : rest.Length;
            return long.TryParse(rest[..digits], CultureInfo.InvariantCulture, out _)
                ? (TokenKind.Number, rest[..digits].ToString(), digits)
                : (TokenKind.Invalid, "this number does not fit in 64 bits", digits);
        }
        if (rest[0] == '"')
            return Quoted(rest);
        if (NameLength(rest) is > 0 and var length)
        {
            var name = rest[..length].ToString();
            if (length == 1 && PaperSymbol(rest[0]) is { } keyword)
                name = keyword;
            return (Keywords.Contains(name) ? TokenKind.Keyword : TokenKind.Name, name, length);
        }
        if (PaperSymbol(rest[0]) is { } spelled)
            return (spelled == "set" ? TokenKind.Keyword : TokenKind.Symbol, spelled, 1);
        foreach (var symbol in Symbols)
        {
            if (rest.StartsWith(symbol))
                return (TokenKind.Symbol, symbol == "==" ? "=" : symbol, symbol.Length);
        }
        Rune.DecodeFromUtf16(rest, out var rune, out var used);
        return (TokenKind.Invalid, Unexpected(rune), used);
    }

    private static string Unexpected(Rune rune) =>
        rune.Value switch
        {
            '/' => "unexpected '/'; integer division is 'div', and a comment starts with '%' or '//'",
            '&' => "unexpected '&'; conjunction is '&&'",
            '“' or '”' => "unexpected curly quote; a label stands between straight quotes (\")",
            '–' or '—' or '−' => $"unexpected dash '{rune}'; write a plain '-'",
            '’' or '‘' => $"unexpected curly apostrophe '{rune}'; write a plain one (')",
            _ when Rune.IsControl(rune) => $"unexpected control character U+{rune.Value:X4}; is this a text file?",
            _ => $"unexpected character '{rune}' (U+{rune.Value:X4})",
        };

    // Two quotes in a row stand for one, so that every label of an .aut file can be named.
    private static (TokenKind, string, int) Quoted(ReadOnlySpan<char> rest)
    {
        var at = 1;
        for (; at < rest.Length && rest[at] != '\n'; at++)
        {
            if (rest[at] != '"')
                continue;
            if (!rest[(at + 1)..].StartsWith('"'))
                return (
                    TokenKind.Quoted,
                    rest[1..at].ToString().Replace("\"\"", "\"", StringComparison.Ordinal),
                    at + 1
                );
            at++;
        }
        return (TokenKind.Invalid, "this label has no closing quote", at);
    }

    private static int NameLength(ReadOnlySpan<char> rest)
    {
        var length = 0;
        while (Rune.DecodeFromUtf16(rest[length..], out var rune, out var used) == OperationStatus.Done)
        {
            var continues =
                Rune.IsDigit(rune)
                || rune.Value == '\''
                || Rune.GetUnicodeCategory(rune)
                    is UnicodeCategory.NonSpacingMark
                        or UnicodeCategory.SpacingCombiningMark;
            if (!(Rune.IsLetter(rune) || rune.Value == '_' || (length > 0 && continues)))
                break;
            length += used;
        }
        return length;
    }

    private static string? PaperSymbol(char c) =>
        c switch
        {
            'δ' => "delta",
            'τ' => "tau",
            'μ' or 'µ' => "mu",
            'ν' => "nu",
            '↓' => "set",
            '‖' or '∥' or '∨' => "||",
            '∧' => "&&",
            '→' => "->",
            '¬' => "!",
            '⟨' or '\u2329' => "<",
            '⟩' or '\u232A' => ">",
            '≠' => "!=",
            '≤' => "<=",
            '≥' => ">=",
            _ => null,
        };
}
