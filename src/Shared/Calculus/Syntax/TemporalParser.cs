using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses <c>ltl(...)</c>, whose words are operators only within it, and <c>refines</c>.</summary>
internal sealed class TemporalParser(TokenReader input, ExpressionParser expressions)
{
    private static readonly string[] Comparisons = ["=", "!=", "<", "<=", ">", ">="];

    private bool _isWithinLtl;

    /// <summary>A variable may be called <c>next</c>, so the word is an operator only before an operand.</summary>
    public bool AtPrefix
    {
        get
        {
            var word = input.Current;
            if (!_isWithinLtl || word is not { Kind: TokenKind.Name, Text: "always" or "eventually" or "next" })
                return false;

            var following = input.Peek(1);
            return following.IsAny("[", "-", "<") ? !input.Declares(word.Text) : StartsOperand(following);
        }
    }

    public bool AtInfix => _isWithinLtl && input.Current is { Kind: TokenKind.Name, Text: "until" or "unless" };

    public bool AtRefines => input.Current.IsName("refines") && input.Peek(1).Kind == TokenKind.Quoted;

    /// <summary>Takes what follows a name that is applied to something, if the name is a word of the logic.</summary>
    public ExprSyntax? TryCall(Token name) =>
        name.Text switch
        {
            "ltl" when !input.IsFunction(name.Text) => Ltl(name),
            "after" when _isWithinLtl => new ExprSyntax.After(Enclosed(expressions.Expression), input.From(name)),
            "step" or "enabled" when _isWithinLtl => new ExprSyntax.OfSteps(name, Enclosed(Labels), input.From(name)),
            _ => null,
        };

    public ExprSyntax.Refines Refines()
    {
        var keyword = input.Take();
        var path = input.Take();
        if (!input.AcceptName("on"))
            throw input.Expected("'on' and the variables of that file which are observed");

        var observed = input.Separated(",", Observed);
        if (input.Current.IsName("assuming"))
            throw new ModelException(input.Current.At, "'refines' speaks of finite runs, so it takes no assumptions");

        return new ExprSyntax.Refines(path, observed, input.From(keyword));
    }

    private static bool StartsOperand(Token token) =>
        token.Kind switch
        {
            TokenKind.Name => !ExpressionParser.IsOperatorWord(token) && token.Text is not ("until" or "unless"),
            TokenKind.Keyword => !token.IsAny("div", "mod"),
            TokenKind.Number => true,
            _ => token.IsAny("(", "{", "!"),
        };

    private ExprSyntax.Ltl Ltl(Token keyword)
    {
        List<Diagnostic> warnings = [.. DoubtsAhead().Take(Limits.Diagnostics)];
        return new ExprSyntax.Ltl(Enclosed(Formula), warnings, input.From(keyword));
    }

    // The operators within the next parentheses that their author may have taken for something else.
    private IEnumerable<Diagnostic> DoubtsAhead()
    {
        for (var (ahead, depth) = (1, 1); depth > 0 && input.Peek(ahead).Kind != TokenKind.End; ahead++)
        {
            var token = input.Peek(ahead);
            depth +=
                token.Is("(") ? 1
                : token.Is(")") ? -1
                : 0;
            if (token is not { Kind: TokenKind.Name, Text: "next" or "after" } || !input.Peek(ahead + 1).Is("("))
                continue;

            var isComparedAlone = input.Peek(ahead + 3).Is(")") && input.Peek(ahead + 4).IsAny(Comparisons);
            if (input.IsFunction(token.Text))
                yield return Diagnostic.At(
                    token.At,
                    $"within 'ltl' this is the operator, and not the function '{token.Text}'; if you mean that, rename it"
                );
            else if (token.IsName("next") && isComparedAlone)
                yield return Diagnostic.At(
                    token.At,
                    "this 'next' covers both sides of the comparison; the next value of x is 'after(x)'"
                );
        }
    }

    private (Token Name, ExprSyntax? Value) Observed()
    {
        var name = input.ExpectName("a variable of the specification");
        if (input.Current.Is("["))
            throw input.Expected("'=' or ','", $"; an array is observed whole, as in '{name.Text} = [i: Id -> e]'");

        return (name, input.Accept("=") ? expressions.Expression() : null);
    }

    private ExprSyntax Formula()
    {
        var wasWithin = _isWithinLtl;
        _isWithinLtl = true;
        try
        {
            return expressions.Expression();
        }
        finally
        {
            _isWithinLtl = wasWithin;
        }
    }

    private PathSyntax Labels() => new PathParser(input, expressions).Path();

    private T Enclosed<T>(Func<T> parse)
    {
        input.Expect("(");
        var inner = parse();
        return input.Accept(")") ? inner : throw input.Expected("')'", Habits.InLtl(input.Current.Text));
    }
}
