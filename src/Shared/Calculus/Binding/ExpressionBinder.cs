using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in expressions and types, and checks their sorts.</summary>
internal sealed class ExpressionBinder(Symbols symbols)
{
    public Expr Bind(ExprSyntax syntax, Scope? scope, Sort sort) => Require(Bind(syntax, scope), sort);

    public Expr Bind(ExprSyntax syntax, Scope? scope) =>
        syntax switch
        {
            ExprSyntax.Literal { Token.Kind: TokenKind.Number } number => Expr.Constant(
                Sort.Integer,
                long.Parse(number.Token.Text, System.Globalization.CultureInfo.InvariantCulture),
                syntax.At
            ),
            ExprSyntax.Literal truth => Expr.Constant(Sort.Bool, truth.Token.Is("true") ? 1 : 0, syntax.At),
            ExprSyntax.Name name => Name(name, scope),
            ExprSyntax.Apply apply => Apply(apply, scope),
            ExprSyntax.Quantified quantified => Quantifier(quantified, scope),
            _ => throw new ModelException(
                syntax.At,
                "modalities, 'set' and fixpoints can stand only in a formula, and there not inside a comparison or an argument"
            ),
        };

    /// <summary>Binds an expression that may not read a global variable.</summary>
    /// <param name="what">The place of the expression, for the error message.</param>
    public Expr Constant(ExprSyntax syntax, Scope? scope, Sort? sort, string what, string hint = "")
    {
        var e = Bind(syntax, scope);
        if (!e.ReadsGlobals)
            return Require(e, sort ?? e.Sort);
        var read = e.Descendants().Last(d => d.Variable is not null);
        throw new ModelException(
            read.At,
            $"{what} cannot read the global variable '{read.Variable!.Name}'{hint.Replace("$", read.At.Text, StringComparison.Ordinal)}"
        );
    }

    /// <summary>The bounds of a type, which may use the names in scope. Both have the type's sort.</summary>
    public (Expr Low, Expr High) Bounds(TypeSyntax syntax, Scope? scope)
    {
        switch (syntax)
        {
            case TypeSyntax.Range range:
                const string Hint = "; range over the whole type and add a guard, as in 'sum d: D . (d < $) -> ...'";
                return (
                    Constant(range.Low, scope, Sort.Integer, "a bound", scope is null ? "" : Hint),
                    Constant(range.High, scope, Sort.Integer, "a bound", Hint)
                );
            case TypeSyntax.Enumeration enumeration:
                var first = symbols.Find(enumeration.Values[0].Text);
                return first?.Kind == SymbolKind.Value
                    ? BoundsOf(first.Meaning<Expr>(syntax.At).Sort)
                    : throw new AlreadyReportedException();
            default:
                var name = ((TypeSyntax.Named)syntax).Name;
                if (name.Is("Bool"))
                    return BoundsOf(Sort.Bool);
                if (name.Text is "Nat" or "Int" or "Pos" or "Real" && symbols.Find(name.Text) is null)
                    throw new ModelException(
                        name.At,
                        $"there is no unbounded type '{name.Text}'; every type is finite, so write a range such as 0..100"
                    );
                return symbols.Resolve(name, "type", [SymbolKind.Type], ["Bool"]).Meaning<(Expr, Expr)>(name.At);
        }
    }

    public Domain Domain(TypeSyntax syntax)
    {
        var (low, high) = Bounds(syntax, null);
        return new Domain(low.Sort, Evaluate(low), Evaluate(high));
    }

    public static long Evaluate(Expr closed) => Evaluation.Constants.Of(new Substitution().Apply(closed));

    /// <summary>The variable that a name stands for where only a variable can stand, with its indices.</summary>
    public (Variable Variable, Expr[] Indices) Target(ExprSyntax.Name name, Scope? scope)
    {
        var variable = Variable(name.Token, scope);
        CheckIndexCount(variable, name.Indices.Count, name.At);
        return (variable, [.. name.Indices.Select((index, i) => Bind(index, scope, variable.Axes[i].Sort))]);
    }

    public Variable Variable(Token name, Scope? scope) =>
        Scope.Find(scope, name.Text) is null
            ? symbols.Resolve(name, "variable", [SymbolKind.Variable]).Meaning<Variable>(name.At)
            : throw new ModelException(
                name.At,
                $"expected a global variable, but '{name.Text}' is a parameter or a bound name"
            );

    public static void CheckIndexCount(Variable variable, int given, Location at)
    {
        if (given == variable.Axes.Length)
            return;
        throw new ModelException(
            at,
            variable.Axes.Length == 0
                ? $"'{variable.Name}' is not an array"
                : $"'{variable.Name}' takes {variable.Axes.Length} {(variable.Axes.Length == 1 ? "index" : "indices")}, but has {given} here"
        );
    }

    public static void CheckArity(string name, int declared, int given, Location at)
    {
        if (given != declared)
            throw new ModelException(
                at,
                $"'{name}' takes {Spelling.Count(declared, "argument")}, but has {given} here"
            );
    }

    private static (Expr, Expr) BoundsOf(Sort sort) =>
        (Expr.Constant(sort, 0), Expr.Constant(sort, sort.Values!.Length - 1));

    private static Expr Require(Expr e, Sort sort) =>
        e.Sort == sort ? e : throw new ModelException(e.At, $"type mismatch: expected {sort}, but this is {e.Sort}");

    private Expr Name(ExprSyntax.Name name, Scope? scope)
    {
        var text = name.Token.Text;
        Expr value;
        if (Scope.Find(scope, text) is { } local)
        {
            var sort = local.Sort
                ?? throw new ModelException(
                    name.At,
                    $"the fixpoint variable '{text}' is a formula, and cannot stand inside an expression"
                );
            value = new Expr(Op.Local, sort, local.Slot, [], name.At) { Name = text };
        }
        else
        {
            var near = Scope.Entries(scope).Select(s => s.Name).Concat(["true", "false"]);
            var symbol = symbols.Resolve(
                name.Token,
                "name",
                [SymbolKind.Constant, SymbolKind.Value, SymbolKind.Variable],
                near
            );
            if (symbol.Kind == SymbolKind.Variable)
            {
                var (variable, indices) = Target(name, scope);
                return new Expr(Op.Element, variable.Domain.Sort, variable.FirstCell, indices, name.At, variable);
            }
            var constant = symbol.Meaning<Expr>(name.At);
            value = new Expr(Op.Constant, constant.Sort, constant.Value, [], name.At) { Name = constant.Name };
        }
        return name.Indices.Count == 0 ? value : throw new ModelException(name.At, $"'{text}' is not an array");
    }

    private Expr Quantifier(ExprSyntax.Quantified syntax, Scope? scope)
    {
        var (low, high) = Bounds(syntax.Binder.Type, scope);
        var inner = new Scope(syntax.Binder.Name.Text, low.Sort, scope);
        return new Expr(
            syntax.Universal ? Op.Forall : Op.Exists,
            Sort.Bool,
            inner.Slot,
            [low, high, Bind(syntax.Body, inner, Sort.Bool)],
            syntax.At
        )
        {
            Name = inner.Name,
        };
    }

    private Expr Apply(ExprSyntax.Apply syntax, Scope? scope)
    {
        var symbol = syntax.Operator.Text;
        var operands = syntax.Operands.Select(o => Bind(o, scope)).ToArray();
        if (symbol is "if" or "min" or "max" or "abs")
            CheckArity(
                symbol,
                symbol == "if" ? 3
                    : symbol == "abs" ? 1
                    : 2,
                operands.Length,
                syntax.At
            );
        if (symbol == "if")
            return new Expr(
                Op.If,
                operands[1].Sort,
                0,
                [Require(operands[0], Sort.Bool), operands[1], Require(operands[2], operands[1].Sort)],
                syntax.At
            );
        if (symbol == "=>")
            operands[0] = new Expr(Op.Not, Sort.Bool, 0, [Require(operands[0], Sort.Bool)], operands[0].At);
        var (op, takes, gives) = symbol switch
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
            _ => (Op.Abs, Sort.Integer, Sort.Integer),
        };
        return new Expr(op, gives, 0, Array.ConvertAll(operands, o => Require(o, takes)), syntax.At);
    }
}
