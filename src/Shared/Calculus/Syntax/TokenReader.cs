using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>The cursor that the parsers share. It also keeps the syntax tree within the limit on nesting.</summary>
internal sealed class TokenReader
{
    private readonly List<Token> _tokens;

    private readonly DeclaredNames _names;

    // The position of each opening parenthesis or square bracket, with that of its closing one.
    private readonly Dictionary<int, int> _closers = [];
    private int _position;

    // How many calls of Nested are under way, and the depth of the deepest node that the innermost has parsed.
    private int _nesting;
    private int _deepest;

    public TokenReader(List<Token> tokens, DeclaredNames names)
    {
        _tokens = tokens;
        _names = names;
        Pair("(", ")");
        Pair("[", "]");
    }

    /// <summary>All that have been parsed so far.</summary>
    public List<TypeSyntax.Enumeration> Enumerations { get; } = [];

    public Token Current => _tokens[_position];

    public Token Previous => _tokens[Math.Max(0, _position - 1)];

    /// <summary>The token after the bracket that closes the one so many tokens ahead.</summary>
    /// <param name="further">Skips so many more.</param>
    public Token? AfterGroup(int ahead, int further = 0) =>
        _closers.TryGetValue(_position + ahead, out var closer) ? Peek(closer + 1 + further - _position) : null;

    /// <summary>The token before the bracket that closes the current one.</summary>
    public Token? LastInGroup() => _closers.TryGetValue(_position, out var closer) ? _tokens[closer - 1] : null;

    /// <inheritdoc cref="DeclaredNames.Has"/>
    public bool Declares(string name) => _names.Has(name);

    /// <inheritdoc cref="DeclaredNames.IsFunction"/>
    public bool IsFunction(string name) => _names.IsFunction(name);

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

    /// <summary>Takes the current token if it is this unreserved word.</summary>
    public bool AcceptName(string text)
    {
        if (!Current.IsName(text))
            return false;

        _position++;
        return true;
    }

    /// <summary>Fields are a namespace of their own, in which no word is reserved.</summary>
    public Token ExpectField() =>
        Current.Kind is TokenKind.Name or TokenKind.Keyword && !Current.Is("_")
            ? Take()
            : throw Expected("the name of a field");

    public Token Expect(string text) => Current.Is(text) ? Take() : throw Expected($"'{text}'");

    public Token ExpectName(string what) => Current.Kind == TokenKind.Name ? Take() : throw Expected(what);

    public ModelException Expected(string what, string hint = "")
    {
        const string NoGuard =
            "this '<>' belongs to no guard; it is the 'else' of '(c) -> P <> Q', and inequality is '!='";

        if (Current.Kind == TokenKind.Invalid)
            return new ModelException(Current.At, Current.Text);
        if (hint.Length == 0 && Current.Is("<>"))
            return new ModelException(Current.At, NoGuard);
        if (hint.Length == 0 && Current.Is("#"))
            hint = "; inequality is '!=', and the length of a list is 'size(q)'";

        return new ModelException(Current.At, $"expected {what}, found {Current}{hint}");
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
    /// Skips the rest of a faulty declaration: past a semicolon outside its blocks, or up to a line that starts
    /// another.
    /// </summary>
    /// <param name="first">The first token of the declaration.</param>
    public void Recover(Token first, Func<bool> atDeclaration)
    {
        static int Braces(Token token) =>
            token.Is("{") ? 1
            : token.Is("}") ? -1
            : 0;

        _nesting = 0;
        _deepest = 0;
        var openBraces = 0;
        for (var back = _position - 1; back >= 0 && _tokens[back].At.Start >= first.At.Start; back--)
            openBraces += Braces(_tokens[back]);

        while (Current.Kind != TokenKind.End && !(openBraces <= 0 && Accept(";")))
        {
            if (atDeclaration() && StartsLine())
                return;

            openBraces += Braces(Current);
            _position++;
        }
    }

    // No expression holds a semicolon, so a bracket that is still open there has no partner.
    private void Pair(string opening, string closing)
    {
        var open = new Stack<int>();
        foreach (var (position, token) in _tokens.Index())
        {
            if (token.Is(opening))
                open.Push(position);
            else if (token.Is(closing) && open.TryPop(out var opener))
                _closers[opener] = position;
            else if (token.Is(";"))
                open.Clear();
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
