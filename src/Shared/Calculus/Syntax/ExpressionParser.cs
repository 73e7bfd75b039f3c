using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses expressions and formulas: one method for each level of precedence, loosest first.</summary>
internal sealed class ExpressionParser
{
    private readonly TokenReader _input;

    private readonly TemporalParser _temporal;
    private Dots _dots;
    private bool _isInFormula;

    public ExpressionParser(TokenReader input)
    {
        _input = input;
        _temporal = new TemporalParser(input, this);
        Types = new TypeParser(input, this);
        Binders = new BinderParser(input, this);
    }

    // Which dots select a field. Any other ends the binder that the expression stands in.
    private enum Dots
    {
        All,
        WithoutSpaces,
        None,
    }

    public BinderParser Binders { get; }

    public TypeParser Types { get; }

    /// <summary>Whether it is one of the names that may follow a value.</summary>
    public static bool IsOperatorWord(Token name) => name.Text is "in" or "is" or "for" or "assuming";

    /// <summary>A whole formula, with any assumptions.</summary>
    public ExprSyntax Formula()
    {
        if (_temporal.AtRefines)
            return _temporal.Refines();

        _isInFormula = true;
        try
        {
            var first = _input.Current;
            var body = Expression();
            if (!_input.AcceptName("assuming"))
                return body;

            var assumptions = _input.Separated(",", new AssumptionParser(_input, this).Assumption);
            return new ExprSyntax.Assuming(body, assumptions, _input.From(first));
        }
        finally
        {
            _isInFormula = false;
        }
    }

    public ExprSyntax Expression() => Parse(Implication, Dots.All);

    public ExprSyntax Bound() => Parse(() => _input.Nested(Sum), Dots.None);

    /// <summary>What a binder ranges over, or one end of that.</summary>
    public ExprSyntax Source() => Parse(() => _input.Nested(Sum), Dots.WithoutSpaces);

    /// <summary>The <c>let v = e in</c> before a process or an expression.</summary>
    /// <returns>The place is that of all but the <c>in</c>.</returns>
    public (Token Name, ExprSyntax Value, Location At) LetHead()
    {
        const string Loose = "; a comparison or a condition needs parentheses here: 'let b = (x = 1) in P'";
        var keyword = _input.Take();
        var name = _input.Take();
        _input.Expect("=");
        if (AtPrefix())
            throw _input.Expected("a value", Loose);

        // No looser than a sum, so that it ends before the 'in'.
        var value = Parse(() => _input.Nested(Sum), Dots.All);
        var head = _input.From(keyword);
        if (_input.AcceptName("in"))
            return (name, value, head);

        var goesOn = _input.Current.IsComparison || _input.Current.IsAny("&&", "||", "=>");
        throw _input.Expected("'in'", goesOn ? Loose : "");
    }

    /// <summary>A name with any indices and fields.</summary>
    public ExprSyntax Target()
    {
        var first = _input.Current;
        return Parse(() => _input.Nested(() => Selections(first, Name())), Dots.All);
    }

    public List<T> Indices<T>(Func<T> index)
    {
        var indices = new List<T>();
        while (_input.Current.Is("["))
            indices.Add(Index(index));

        return indices;
    }

    private ExprSyntax Parse(Func<ExprSyntax> parse, Dots dots)
    {
        var outside = _dots;
        _dots = dots;
        var result = parse();
        _dots = outside;
        return result;
    }

    private ExprSyntax Implication()
    {
        var first = _input.Current;
        var premise = Disjunction();
        if (!_input.Current.Is("=>"))
            return premise;

        var arrow = _input.Take();
        var conclusion = _input.Nested(Implication);
        return new ExprSyntax.Apply(arrow, [premise, conclusion], _input.From(first));
    }

    private ExprSyntax Disjunction() => Junction("||", Conjunction);

    private ExprSyntax Conjunction() => Junction("&&", () => _input.Nested(Until));

    private ExprSyntax Until()
    {
        var first = _input.Current;
        var left = Prefixed();
        return _temporal.AtInfix
            ? new ExprSyntax.Temporal(_input.Take(), [left, _input.Nested(Until)], _input.From(first))
            : left;
    }

    private ExprSyntax Junction(string symbol, Func<ExprSyntax> operand)
    {
        var first = _input.Current;
        var left = operand();
        if (!_input.Current.Is(symbol))
            return left;

        return new ExprSyntax.Apply(_input.Take(), [left, .. _input.Separated(symbol, operand)], _input.From(first));
    }

    private ExprSyntax Prefixed()
    {
        var first = _input.Current;
        if (_input.Accept("!"))
            return new ExprSyntax.Apply(first, [_input.Nested(Prefixed)], _input.From(first));
        if (_temporal.AtPrefix)
            return new ExprSyntax.Temporal(_input.Take(), [_input.Nested(Prefixed)], _input.From(first));

        if (_temporal.AtRefines)
            throw new ModelException(first.At, "'refines' is a whole prop, and no part of a formula");

        if (first.Is("<") || (first.Is("[") && StartsBox()))
            return Modal();
        if (first.Is("set"))
            return Set();
        if (first.IsAny("forall", "exists"))
            return Quantified();
        if (first.IsAny("mu", "nu"))
            return Fixpoint();
        if (AtLet())
            return Let();

        return Comparison();
    }

    // 'let' is not reserved.
    private bool AtLet() =>
        _input.Current.IsName("let") && _input.Peek(1).Kind == TokenKind.Name && _input.Peek(2).Is("=");

    // Whether an operator starts here that is looser than any of arithmetic.
    private bool AtPrefix() => _input.Current.IsAny("!", "forall", "exists") || AtLet() || _temporal.AtPrefix;

    private ExprSyntax.Let Let()
    {
        var first = _input.Current;
        var (name, value, _) = LetHead();
        return new ExprSyntax.Let(name, value, Expression(), _input.From(first));
    }

    // In a formula the bracket is a box, unless what follows it cannot be a box's body. Elsewhere it is a list.
    private bool StartsBox()
    {
        var after = _input.AfterGroup(0);
        var isMap = _input.Peek(2).IsAny(":", "->");

        // A body may be a name spelled 'in', but no value follows that.
        var isMember = after?.IsName("in") == true && _input.AfterGroup(0, further: 1) is { } next && StartsValue(next);
        if (isMap || isMember)
            return false;

        return _isInFormula
            ? after?.IsAny("=", "!=", "+", ",", ")", "]", "}") != true
            : after?.IsAny("true", "false", "<") == true;
    }

    private ExprSyntax.Modal Modal()
    {
        var bracket = _input.Take();
        if (bracket.Is("[") && _input.Current.Is("]"))
            throw _input.Expected("a path", "; '[]f' is written 'ltl(always f)'");
        if (bracket.Is("<") && _input.Current.Is("<"))
            throw _input.Expected("a path", "; a list is written '[a, b]'");

        var path = new PathParser(_input, this).Path();
        _input.Expect(bracket.Is("<") ? ">" : "]");
        return new ExprSyntax.Modal(bracket, path, _input.Nested(Prefixed), _input.From(bracket));
    }

    private ExprSyntax.Set Set()
    {
        var keyword = _input.Take();
        if (_input.Peek(1).Is(")"))
            throw new ModelException(keyword.At, "'set' needs at least one update: set(x := 1)");

        return new ExprSyntax.Set(_input.Enclosed("(", ")", Update), _input.Nested(Prefixed), _input.From(keyword));
    }

    private (ExprSyntax Target, ExprSyntax Value) Update()
    {
        var target = Target();
        _input.Expect(":=");
        return (target, Expression());
    }

    private ExprSyntax Quantified()
    {
        var keyword = _input.Take();
        var binders = Binders.OverTypesOrSources();
        _input.Expect(".");
        var body = Expression();
        var at = _input.From(keyword);
        return Enumerable
            .Reverse(binders)
            .Aggregate(body, (inner, binder) => new ExprSyntax.Quantified(keyword, binder, inner, at));
    }

    private ExprSyntax.Fixpoint Fixpoint()
    {
        var keyword = _input.Take();
        var variable = _input.ExpectName("the name of a fixpoint variable");
        _input.Expect(".");
        return new ExprSyntax.Fixpoint(keyword, variable, Expression(), _input.From(keyword));
    }

    private ExprSyntax Comparison()
    {
        bool AtComparison() =>
            _input.Current.IsComparison || _input.Current.IsName("in") || _input.Current.IsName("is");

        var first = _input.Current;
        var left = Sum();
        if (!AtComparison())
            return left;

        ExprSyntax comparison = _input.AcceptName("is")
            ? new ExprSyntax.Is(left, Case(), _input.From(first))
            : new ExprSyntax.Apply(_input.Take(), [left, Sum()], _input.From(first));
        if (AtComparison())
            throw new ModelException(_input.Current.At, "comparisons do not chain; join them with '&&'");

        return comparison;
    }

    private Token Case()
    {
        var name = _input.ExpectName("the name of a case");
        return _input.Current.Is("(")
            ? throw new ModelException(
                _input.Current.At,
                $"'is' takes a case alone; write 'm is {name.Text} && m.field = e', or 'm = {name.Text}(...)'"
            )
            : name;
    }

    private ExprSyntax Sum() => LeftAssociative(["+", "-"], Product);

    private ExprSyntax Product() => LeftAssociative(["*", "div", "mod"], Unary);

    private ExprSyntax LeftAssociative(ReadOnlySpan<string> operators, Func<ExprSyntax> operand)
    {
        var first = _input.Current;
        var left = operand();
        while (_input.Current.IsAny(operators))
        {
            _input.Deepen();
            left = new ExprSyntax.Apply(_input.Take(), [left, operand()], _input.From(first));
        }

        return left;
    }

    private ExprSyntax Unary()
    {
        var first = _input.Current;
        if (_input.Accept("-"))
            return new ExprSyntax.Apply(first, [_input.Nested(Unary)], _input.From(first));

        return AtPrefix() ? _input.Nested(Prefixed) : Selections(first, Primary());
    }

    private ExprSyntax Selections(Token first, ExprSyntax whole)
    {
        while (_input.Current.Is("[") || AtField())
        {
            _input.Deepen();
            whole = _input.Accept(".")
                ? new ExprSyntax.Field(whole, _input.ExpectField(), _input.From(first))
                : new ExprSyntax.Index(whole, Index(Expression), _input.From(first));
        }

        return whole;
    }

    private bool AtField()
    {
        var dot = _input.Current;
        var hasSpace = _input.Previous.At.End < dot.At.Start || dot.At.End < _input.Peek(1).At.Start;
        return dot.Is(".") && (_dots == Dots.All || (_dots == Dots.WithoutSpaces && !hasSpace));
    }

    private T Index<T>(Func<T> index)
    {
        _input.Expect("[");
        var result = index();
        var hint = _input.Current.Is(",") ? "; each axis has its own brackets: x[i][j]" : "";
        return _input.Accept("]") ? result : throw _input.Expected("']'", hint);
    }

    private ExprSyntax Primary()
    {
        var first = _input.Current;
        if (first.Kind == TokenKind.Number || first.IsAny("true", "false"))
            return new ExprSyntax.Literal(_input.Take());
        if (
            Habits.Operator(first.Text) is { Length: > 0 } habit
            && _input.Peek(1).Kind == TokenKind.Name
            && !_input.Declares(first.Text)
            && !IsOperatorWord(_input.Peek(1))
        )
            throw _input.Expected("an expression", habit);
        if (first.Kind == TokenKind.Name)
            return _input.Peek(1).Is("(") ? Call() : Name();
        if (first.IsAny("if", "min", "max", "abs") || (first.Is("sum") && _input.Peek(1).Is("(")))
            return BuiltIn();
        if (first.Is("["))
            return Binders.ListOrMap();
        if (first.Is("{"))
            return Binders.Set();

        if (!_input.Accept("("))
            throw _input.Expected("an expression", HintFor(first));

        var inner = Expression();
        _input.Expect(")");
        return inner with { IsParenthesised = true };
    }

    private static bool StartsValue(Token token) =>
        token.IsAny("(", "{", "if") || (token.Kind == TokenKind.Name && !IsOperatorWord(token));

    private string HintFor(Token token) =>
        token.Text switch
        {
            "_" => "; a '_' stands for a whole argument of a label, so range over its parts with 'exists' or 'forall'",
            "<>" when _isInFormula => "; write 'ltl(eventually f)', or '<true*> e' if e need only be reachable",
            "sum" => "; a sum of numbers is written 'sum(e for x: T)'",
            "<" => "; a list is written '[a, b]'",
            _ => "",
        };

    private ExprSyntax.Name Name()
    {
        var name = _input.ExpectName("a variable");
        return new ExprSyntax.Name(name, Indices(Expression), _input.From(name));
    }

    private ExprSyntax.Apply BuiltIn()
    {
        var keyword = _input.Take();
        if (keyword.Is("if") && !_input.Current.Is("("))
            throw _input.Expected("'('", "; a conditional value is written 'if(c, a, b)'");

        return new ExprSyntax.Apply(keyword, _input.Enclosed("(", ")", Binders.Item), _input.From(keyword));
    }

    private ExprSyntax Call()
    {
        var name = _input.Take();
        if (_temporal.TryCall(name) is { } temporal)
            return temporal;

        var isOfTheLogic = name.Text is "happens" or "inevitably" && !_input.IsFunction(name.Text);
        if (!isOfTheLogic)
            return new ExprSyntax.Call(name, _input.Enclosed("(", ")", Binders.Item), _input.From(name));

        _input.Expect("(");
        var labels = name.Text == "happens" ? new PathParser(_input, this).Path() : null;
        var goal = labels is null ? Expression() : null;
        _input.Expect(")");
        return labels is null
            ? new ExprSyntax.Inevitably(goal!, _input.From(name))
            : new ExprSyntax.Happens(labels, _input.From(name));
    }
}
