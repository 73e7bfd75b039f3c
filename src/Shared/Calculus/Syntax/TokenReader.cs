using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>The cursor that the parsers share.</summary>
internal sealed class TokenReader
{
    private readonly List<Token> _tokens;
    private readonly Dictionary<int, int> _closers = [];
    private int _position;
    private int _nesting;
    private int _deepest;

    public TokenReader(SourceText source)
    {
        _tokens = Lexer.Read(source);
        var open = new Stack<int>();
        for (var i = 0; i < _tokens.Count; i++)
        {
            if (_tokens[i].Is("("))
                open.Push(i);
            else if (_tokens[i].Is(")") && open.TryPop(out var opener))
                _closers[opener] = i;
            else if (_tokens[i].Is(";"))
                open.Clear();
        }
    }

    public List<TypeSyntax.Enumeration> Enumerations { get; } = [];

    public Token Current => _tokens[_position];

    public Token Previous => _tokens[Math.Max(0, _position - 1)];

    /// <summary>The token after the parenthesis that closes the current one.</summary>
    public Token? AfterGroup => _closers.TryGetValue(_position, out var closer) ? _tokens[closer + 1] : null;

    public Token Peek(int ahead) => _tokens[Math.Min(_position + ahead, _tokens.Count - 1)];

    public Token Take() => Current.Kind == TokenKind.End ? Current : _tokens[_position++];

    public Location From(Token first) => first.At.To(Previous.At);

    public bool Accept(string text)
    {
        if (!Current.Is(text))
            return false;
        _position++;
        return true;
    }

    public Token Expect(string text) => Current.Is(text) ? Take() : throw Expected($"'{text}'");

    public Token ExpectName(string what) => Current.Kind == TokenKind.Name ? Take() : throw Expected(what);

    public ModelException Expected(string what, string hint = "") =>
        new(
            Current.At,
            Current.Kind == TokenKind.Invalid ? Current.Text
                : Current.Is("<>")
                    ? "there is no '<>'; write '(c) -> P + (!c) -> Q' for if-then-else, and '!=' for inequality"
                : $"expected {what}, found {Current}{hint}"
        );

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

    /// <summary>Puts an operator above all that the enclosing <see cref="Nested"/> has parsed so far.</summary>
    public void Deepen()
    {
        if (++_deepest > Limits.Nesting)
            throw new ModelException(
                Current.At,
                $"this is nested deeper than the limit of {Spelling.Count(Limits.Nesting, "level")}"
            );
    }

    public T Nested<T>(Func<T> parse)
    {
        (var beside, _deepest) = (_deepest, _nesting++);
        Deepen();
        var result = parse();
        (_nesting, _deepest) = (_nesting - 1, Math.Max(beside, _deepest));
        return result;
    }

    /// <summary>Skips the rest of a faulty declaration.</summary>
    public void Recover(Func<Token, bool> startsDeclaration)
    {
        _nesting = _deepest = 0;
        while (Current.Kind != TokenKind.End && !Accept(";") && !(startsDeclaration(Current) && StartsLine()))
            _position++;
    }

    public bool StartsLine()
    {
        var end = Previous.At.Start + Previous.At.Length;
        return _position == 0 || Current.At.Source!.Text.AsSpan(end, Current.At.Start - end).Contains('\n');
    }
}
