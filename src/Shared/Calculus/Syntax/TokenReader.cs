using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>The cursor that the parsers share. It also keeps the syntax tree within the limit on nesting.</summary>
internal sealed class TokenReader
{
    private readonly List<Token> _tokens;

    // The position of each opening parenthesis, with that of its closing one.
    private readonly Dictionary<int, int> _closers = [];
    private int _position;

    // How many calls of Nested are under way, and the depth of the deepest node that the innermost has parsed.
    private int _nesting;
    private int _deepest;

    public TokenReader(SourceText source)
    {
        _tokens = Lexer.Read(source);
        var open = new Stack<int>();
        foreach (var (position, token) in _tokens.Index())
        {
            if (token.Is("("))
                open.Push(position);
            else if (token.Is(")") && open.TryPop(out var opener))
                _closers[opener] = position;
            else if (token.Is(";"))
                open.Clear();
        }
    }

    /// <summary>All that have been parsed so far.</summary>
    public List<TypeSyntax.Enumeration> Enumerations { get; } = [];

    public Token Current => _tokens[_position];

    public Token Previous => _tokens[Math.Max(0, _position - 1)];

    /// <summary>The token after the parenthesis that closes the current one.</summary>
    public Token? AfterGroup => _closers.TryGetValue(_position, out var closer) ? _tokens[closer + 1] : null;

    public Token Peek(int ahead) => _tokens[Math.Min(_position + ahead, _tokens.Count - 1)];

    public Token Take()
    {
        WorkBudget.Check();
        return Current.Kind == TokenKind.End ? Current : _tokens[_position++];
    }

    /// <summary>The stretch from a token to the last one taken.</summary>
    public Location From(Token first) => first.At.To(Previous.At);

    /// <summary>Takes the current token if it is this keyword or symbol.</summary>
    public bool Accept(string text)
    {
        if (!Current.Is(text))
            return false;
        _position++;
        return true;
    }

    public Token Expect(string text) => Current.Is(text) ? Take() : throw Expected($"'{text}'");

    public Token ExpectName(string what) => Current.Kind == TokenKind.Name ? Take() : throw Expected(what);

    public ModelException Expected(string what, string hint = "")
    {
        const string NoElse =
            "there is no '<>'; write '(c) -> P + (!c) -> Q' for if-then-else, and '!=' for inequality";
        if (Current.Kind == TokenKind.Invalid)
            return new ModelException(Current.At, Current.Text);
        return new ModelException(Current.At, Current.Is("<>") ? NoElse : $"expected {what}, found {Current}{hint}");
    }

    /// <summary>One item or more.</summary>
    public List<T> Separated<T>(string separator, Func<T> item)
    {
        var items = new List<T> { item() };
        while (Accept(separator))
            items.Add(item());
        return items;
    }

    /// <summary>A comma-separated list, perhaps empty, between two brackets.</summary>
    public List<T> Enclosed<T>(string open, string close, Func<T> item)
    {
        Expect(open);
        var items = Current.Is(close) ? [] : Separated(",", item);
        return Accept(close) ? items : throw Expected($"',' or '{close}'");
    }

    /// <summary>Parses a subtree, one level down.</summary>
    public T Nested<T>(Func<T> parse)
    {
        var deepestSibling = _deepest;
        _deepest = _nesting;
        _nesting++;
        Deepen();
        var result = parse();
        _nesting--;
        _deepest = Math.Max(deepestSibling, _deepest);
        return result;
    }

    /// <summary>Puts an operator above all that the enclosing <see cref="Nested"/> has parsed so far.</summary>
    public void Deepen()
    {
        _deepest++;
        if (_deepest <= Limits.Nesting)
            return;

        var limit = Spelling.Count(Limits.Nesting, "level");
        throw new ModelException(Current.At, $"this is nested deeper than the limit of {limit}");
    }

    /// <summary>
    /// Skips the rest of a faulty declaration: past a semicolon, or up to a line that starts another.
    /// </summary>
    public void Recover(Func<Token, bool> startsDeclaration)
    {
        _nesting = 0;
        _deepest = 0;
        while (Current.Kind != TokenKind.End && !Accept(";"))
        {
            if (startsDeclaration(Current) && StartsLine())
                return;
            _position++;
        }
    }

    private bool StartsLine()
    {
        if (_position == 0)
            return true;
        var gap = Previous.At.End..Current.At.Start;
        return Current.At.Source!.Text.AsSpan(gap).Contains('\n');
    }
}
