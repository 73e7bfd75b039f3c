using System.Diagnostics;
using System.Globalization;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in expressions and types, and checks their sorts.</summary>
internal sealed class ExpressionBinder(Symbols symbols)
{
    private const string OnlyInFormulas =
        "modalities, 'set' and fixpoints can stand only in a formula, "
        + "and there not inside a comparison or an argument";

    public static long Evaluate(Expr closed) => Evaluation.Constants.Of(new Substitution().Apply(closed));

    public static void CheckIndexCount(Variable variable, int given, Location at)
    {
        var axes = variable.Axes.Length;
        if (given == axes)
            return;
        if (axes == 0)
            throw new ModelException(at, $"'{variable.Name}' is not an array");

        var noun = axes == 1 ? "index" : "indices";
        throw new ModelException(at, $"'{variable.Name}' takes {axes} {noun}, but has {given} here");
    }

    public static void CheckArity(string name, int declared, int given, Location at)
    {
        if (given != declared)
            throw new ModelException(
                at,
                $"'{name}' takes {Spelling.Count(declared, "argument")}, but has {given} here"
            );
    }

    /// <param name="inner">The scope of the body, whose innermost name the quantifier binds.</param>
    public static Expr Quantifier(ExprSyntax.Quantified syntax, Scope inner, Expr low, Expr high, Expr body)
    {
        var op = syntax.IsUniversal ? Op.Forall : Op.Exists;
        return new Expr(op, Sort.Bool, inner.Slot, [low, high, body], syntax.At) { Name = inner.Name };
    }

    public Expr Bind(ExprSyntax syntax, Scope? scope, Sort sort) => Require(Bind(syntax, scope), sort);

    public Expr Bind(ExprSyntax syntax, Scope? scope) =>
        syntax switch
        {
            ExprSyntax.Literal literal => Literal(literal.Token),
            ExprSyntax.Name name => Name(name, scope),
            ExprSyntax.Apply apply => Apply(apply, scope),
            ExprSyntax.Quantified quantified => Quantified(quantified, scope),
            _ => throw new ModelException(syntax.At, OnlyInFormulas),
        };

    /// <summary>Binds an expression that may not read a global variable.</summary>
    /// <param name="sort">Null allows any.</param>
    /// <param name="what">The place of the expression, for the error message.</param>
    /// <param name="hint">Given the text of the read, says what to write instead.</param>
    public Expr Constant(ExprSyntax syntax, Scope? scope, Sort? sort, string what, Func<string, string>? hint = null)
    {
        var e = Bind(syntax, scope);
        if (!e.ReadsGlobals)
            return Require(e, sort ?? e.Sort);

        var read = e.Descendants().Last(d => d.Variable is not null);
        var advice = hint is null ? "" : $"; {hint(read.At.Text)}";
        throw new ModelException(read.At, $"{what} cannot read the global variable '{read.Variable!.Name}'{advice}");
    }

    /// <summary>The bounds of a type, which may use the names in scope. Both have the type's sort.</summary>
    public (Expr Low, Expr High) Bounds(TypeSyntax syntax, Scope? scope) =>
        syntax switch
        {
            TypeSyntax.Range range => RangeBounds(range, scope),
            TypeSyntax.Enumeration enumeration => EnumerationBounds(enumeration),
            _ => NamedBounds(((TypeSyntax.Named)syntax).Name),
        };

    public Domain Domain(TypeSyntax syntax)
    {
        var (low, high) = Bounds(syntax, scope: null);
        return new Domain(low.Sort, Evaluate(low), Evaluate(high));
    }

    /// <summary>The variable that a name stands for where only a variable can stand, with its indices.</summary>
    public (Variable Variable, Expr[] Indices) Target(ExprSyntax.Name name, Scope? scope)
    {
        var variable = Variable(name.Token, scope);
        CheckIndexCount(variable, name.Indices.Count, name.At);
        return (variable, [.. name.Indices.Zip(variable.Axes, (index, axis) => Bind(index, scope, axis.Sort))]);
    }

    public Variable Variable(Token name, Scope? scope)
    {
        if (Scope.Find(scope, name.Text) is null)
            return symbols.Resolve(name, "variable", [SymbolKind.Variable]).Meaning<Variable>(name.At);
        throw new ModelException(
            name.At,
            $"expected a global variable, but '{name.Text}' is a parameter or a bound name"
        );
    }

    private static Expr Require(Expr e, Sort sort) =>
        e.Sort == sort ? e : throw new ModelException(e.At, $"type mismatch: expected {sort}, but this is {e.Sort}");

    private static Expr Literal(Token token) =>
        token.Kind == TokenKind.Number
            ? Expr.Constant(Sort.Integer, long.Parse(token.Text, CultureInfo.InvariantCulture), token.At)
            : Expr.Constant(Sort.Bool, token.Is("true") ? 1 : 0, token.At);

    private static (Expr, Expr) BoundsOf(Sort sort) =>
        (Expr.Constant(sort, 0), Expr.Constant(sort, sort.Values!.Length - 1));

    private static (Op Op, Sort Takes, Sort Gives) Signature(string symbol, Expr[] operands) =>
        symbol switch
        {
            "!" => (Op.Not, Sort.Bool, Sort.Bool),
            "&&" => (Op.And, Sort.Bool, Sort.Bool),
            "||" or "=>" => (Op.Or, Sort.Bool, Sort.Bool),
            "=" => (Op.Equal, operands[0].Sort, Sort.Bool),
            "!=" => (Op.NotEqual, operands[0].Sort, Sort.Bool),
            "<" => (Op.Less, Sort.Integer, Sort.Bool),
            "<=" => (Op.LessOrEqual, Sort.Integer, Sort.Bool),
            ">" => (Op.Greater, Sort.Integer, Sort.Bool),
            ">=" => (Op.GreaterOrEqual, Sort.Integer, Sort.Bool),
            "+" => (Op.Add, Sort.Integer, Sort.Integer),
            "-" => (operands.Length == 1 ? Op.Negate : Op.Subtract, Sort.Integer, Sort.Integer),
            "*" => (Op.Multiply, Sort.Integer, Sort.Integer),
            "div" => (Op.Divide, Sort.Integer, Sort.Integer),
            "mod" => (Op.Modulo, Sort.Integer, Sort.Integer),
            "min" => (Op.Min, Sort.Integer, Sort.Integer),
            "max" => (Op.Max, Sort.Integer, Sort.Integer),
            "abs" => (Op.Abs, Sort.Integer, Sort.Integer),
            _ => throw new UnreachableException($"The parser made an operator '{symbol}'."),
        };

    private static int? FunctionArity(string symbol) =>
        symbol switch
        {
            "abs" => 1,
            "min" or "max" => 2,
            "if" => 3,
            _ => null,
        };

    private (Expr, Expr) RangeBounds(TypeSyntax.Range range, Scope? scope)
    {
        static string UseGuard(string read) =>
            $"range over the whole type and add a guard, as in 'sum d: D . (d < {read}) -> ...'";

        var low = Constant(range.Low, scope, Sort.Integer, "a bound", scope is null ? null : UseGuard);
        var high = Constant(range.High, scope, Sort.Integer, "a bound", UseGuard);
        return (low, high);
    }

    private (Expr, Expr) EnumerationBounds(TypeSyntax.Enumeration enumeration)
    {
        // Its values were declared before anything was bound, unless their names were taken.
        var first = symbols.Find(enumeration.Values[0].Text);
        if (first?.Kind != SymbolKind.Value)
            throw new AlreadyReportedException();
        return BoundsOf(first.Meaning<Expr>(enumeration.At).Sort);
    }

    private (Expr, Expr) NamedBounds(Token name)
    {
        if (name.Is("Bool"))
            return BoundsOf(Sort.Bool);
        if (name.Text is "Nat" or "Int" or "Pos" or "Real" && symbols.Find(name.Text) is null)
        {
            throw new ModelException(
                name.At,
                $"there is no unbounded type '{name.Text}'; every type is finite, so write a range such as 0..100"
            );
        }
        return symbols.Resolve(name, "type", [SymbolKind.Type], ["Bool"]).Meaning<(Expr, Expr)>(name.At);
    }

    private Expr Name(ExprSyntax.Name name, Scope? scope)
    {
        WorkBudget.Check();
        var text = name.Token.Text;
        Expr Unindexed(Expr value) =>
            name.Indices.Count == 0 ? value : throw new ModelException(name.At, $"'{text}' is not an array");

        if (Scope.Find(scope, text) is { } local)
        {
            var sort = local.Sort
                ?? throw new ModelException(
                    name.At,
                    $"the fixpoint variable '{text}' is a formula, and cannot stand inside an expression"
                );
            return Unindexed(new Expr(Op.Local, sort, local.Slot, [], name.At) { Name = text });
        }

        var otherNames = Scope.Entries(scope).Select(s => s.Name).Concat(["true", "false"]);
        var symbol = symbols.Resolve(
            name.Token,
            "name",
            [SymbolKind.Constant, SymbolKind.Value, SymbolKind.Variable],
            otherNames
        );
        if (symbol.Kind == SymbolKind.Variable)
        {
            var (variable, indices) = Target(name, scope);
            return new Expr(Op.Element, variable.Domain.Sort, variable.FirstCell, indices, name.At, variable);
        }

        var constant = symbol.Meaning<Expr>(name.At);
        return Unindexed(new Expr(Op.Constant, constant.Sort, constant.Value, [], name.At) { Name = constant.Name });
    }

    private Expr Quantified(ExprSyntax.Quantified syntax, Scope? scope)
    {
        var (low, high) = Bounds(syntax.Binder.Type, scope);
        var inner = new Scope(syntax.Binder.Name.Text, low.Sort, scope);
        return Quantifier(syntax, inner, low, high, Bind(syntax.Body, inner, Sort.Bool));
    }

    private Expr Apply(ExprSyntax.Apply syntax, Scope? scope)
    {
        var symbol = syntax.Operator.Text;
        var operands = syntax.Operands.Select(operand => Bind(operand, scope)).ToArray();
        if (FunctionArity(symbol) is { } arity)
            CheckArity(symbol, arity, operands.Length, syntax.At);

        if (symbol == "if")
        {
            var sort = operands[1].Sort;
            return new Expr(
                Op.If,
                sort,
                0,
                [Require(operands[0], Sort.Bool), operands[1], Require(operands[2], sort)],
                syntax.At
            );
        }

        // a => b is !a || b.
        if (symbol == "=>")
            operands[0] = new Expr(Op.Not, Sort.Bool, 0, [Require(operands[0], Sort.Bool)], operands[0].At);

        var (op, takes, gives) = Signature(symbol, operands);
        return new Expr(op, gives, 0, Array.ConvertAll(operands, operand => Require(operand, takes)), syntax.At);
    }
}
