using System.Buffers;
using System.Globalization;
using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Splits a source into tokens. It never fails: what it cannot read becomes an invalid token.</summary>
internal static class Lexer
{
    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';
    private const char DosEndOfFile = '\u001A';

    // csharpier-ignore
public static readonly HashSet<string> Keywords =
    [
        "const", "type", "var", "act", "comm", "proc", "init", "prop",
        "Bool", "true", "false", "delta", "tau", "assign", "sum", "par", "encap", "hide",
        "forall", "exists", "mu", "nu", "set", "div", "mod", "if", "min", "max", "abs", "_",
    ];

    // Longest first.
// csharpier-ignore
private static readonly string[] Symbols =
    [
        "..", "->", "=>", "||", "&&", "==", "!=", "<=", ">=", ":=", "<>",
        "(", ")", "[", "]", "{", "}", "<", ">", ",", ";", ":", ".", "=", "+", "-", "*", "!", "|", "#", "?",
    ];

    /// <summary>The last token is always <see cref="TokenKind.End"/>.</summary>
    public static List<Token> Read(SourceText source)
    {
        var tokens = new List<Token>();
        var text = source.Text;
        var end = 0;
        for (var start = SkipTrivia(text, 0); start < text.Length; start = SkipTrivia(text, end))
        {
            WorkBudget.Check();
            var lexeme = Next(text.AsSpan(start));
            if (source.IsLegacy && !Ascii.IsValid(text.AsSpan(start, lexeme.Length)))
            {
                const string Ambiguous = "the file is not UTF-8, so this character is ambiguous; save it as UTF-8";
                lexeme = lexeme with { Kind = TokenKind.Invalid, Text = Ambiguous };
            }
            tokens.Add(new Token(lexeme.Kind, lexeme.Text, new Location(source, start, lexeme.Length)));
            end = start + lexeme.Length;
        }
        tokens.Add(new Token(TokenKind.End, "", new Location(source, end, 0)));
        return tokens;
    }

    private static int SkipTrivia(string text, int at)
    {
        while (at < text.Length)
        {
            var startsComment = text[at] == '%' || text.AsSpan(at).StartsWith("//");
            if (startsComment)
            {
                var lineEnd = text.IndexOf('\n', at);
                at = lineEnd < 0 ? text.Length : lineEnd;
            }
            else if (char.IsWhiteSpace(text[at]) || text[at] is ByteOrderMark or ZeroWidthSpace or DosEndOfFile)
            {
                at++;
            }
            else
            {
                break;
            }
        }
        return at;
    }

    private static Lexeme Next(ReadOnlySpan<char> rest)
    {
        if (char.IsAsciiDigit(rest[0]))
            return Number(rest);
        if (rest[0] == '"')
            return Quoted(rest);

        var nameLength = NameLength(rest);
        if (nameLength > 0)
            return Word(rest[..nameLength]);

        if (PaperSymbol(rest[0]) is { } spelled)
            return new Lexeme(Keywords.Contains(spelled) ? TokenKind.Keyword : TokenKind.Symbol, spelled, 1);

        if (Habits.SignAt(rest) is var (sign, hint))
            return new Lexeme(TokenKind.Invalid, $"unexpected '{sign}'; {hint}", sign.Length);

        foreach (var symbol in Symbols)
        {
            if (rest.StartsWith(symbol))
                return new Lexeme(TokenKind.Symbol, symbol == "==" ? "=" : symbol, symbol.Length);
        }

        Rune.DecodeFromUtf16(rest, out var rune, out var length);
        return new Lexeme(TokenKind.Invalid, Unexpected(rune), length);
    }

    private static Lexeme Number(ReadOnlySpan<char> rest)
    {
        var end = rest.IndexOfAnyExceptInRange('0', '9');
        var digits = end < 0 ? rest : rest[..end];
        return long.TryParse(digits, CultureInfo.InvariantCulture, out _)
            ? new Lexeme(TokenKind.Number, digits.ToString(), digits.Length)
            : new Lexeme(TokenKind.Invalid, "this number does not fit in 64 bits", digits.Length);
    }

    // A Greek letter by itself is the paper's keyword. In a longer name it is just a letter.
    private static Lexeme Word(ReadOnlySpan<char> letters)
    {
        var keyword = letters.Length == 1 ? PaperSymbol(letters[0]) : null;
        var word = keyword ?? letters.ToString();
        return new Lexeme(Keywords.Contains(word) ? TokenKind.Keyword : TokenKind.Name, word, letters.Length);
    }

    // Two quotes in a row stand for one, so that every label of an .aut file can be named.
    private static Lexeme Quoted(ReadOnlySpan<char> rest)
    {
        var at = 1;
        for (; at < rest.Length && rest[at] != '\n'; at++)
        {
            if (rest[at] != '"')
                continue;

            var isDoubled = rest[(at + 1)..].StartsWith('"');
            if (!isDoubled)
            {
                var label = rest[1..at].ToString().Replace("\"\"", "\"", StringComparison.Ordinal);
                return new Lexeme(TokenKind.Quoted, label, at + 1);
            }
            at++;
        }
        return new Lexeme(TokenKind.Invalid, "this has no closing quote", at);
    }

    private static int NameLength(ReadOnlySpan<char> rest)
    {
        var length = 0;
        while (Rune.DecodeFromUtf16(rest[length..], out var rune, out var used) == OperationStatus.Done)
        {
            var belongs = StartsName(rune) || (length > 0 && ContinuesName(rune));
            if (!belongs)
                break;
            length += used;
        }
        return length;
    }

    private static bool StartsName(Rune rune) => Rune.IsLetter(rune) || rune.Value == '_';

    private static bool ContinuesName(Rune rune) =>
        Rune.IsDigit(rune)
        || rune.Value == '\''
        || Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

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

    /// <summary>A token that does not know its place yet.</summary>
    private readonly record struct Lexeme(TokenKind Kind, string Text, int Length);
}
