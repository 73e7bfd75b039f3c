using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Picks the operator that a sign or a built-in function stands for, by the sorts of its operands.</summary>
internal sealed class OperatorBinder(Typing typing)
{
    public static readonly string[] Functions = ["size", "count", "head", "tail", "the"];

    public static bool HasIndex(Sort sort) => sort.Required.Kind is SortKind.List or SortKind.Map;

    public static Expr Field(Expr whole, Token name, Location at)
    {
        var record = Typing.Required(whole);
        var op = record.Sort.Kind switch
        {
            SortKind.Record => Op.Field,
            SortKind.Variant => Op.CaseField,
            _ => throw new ModelException(whole.At, $"only a record or a variant has fields, but this is {whole.Sort}"),
        };

        var fields = record.Sort.Fields;
        var place = Array.FindIndex(fields, each => each.Name == name.Text);
        if (place >= 0)
            return new Expr(op, fields[place].Domain.Sort, place, [record], at);

        var names = fields.Select(each => each.Name).ToList();
        var near = Spelling.Suggest(name.Text, names);
        var hint = near.Length > 0 || names.Count == 0 ? near : $"; it has {string.Join(", ", names)}";
        throw new ModelException(name.At, $"{record.Sort} has no field '{name.Text}'{hint}");
    }

    /// <summary>One of the <see cref="Functions"/> that takes no generator.</summary>
    public Expr Function(string name, Expr[] arguments, Location at)
    {
        ExpressionBinder.CheckArity(name, name == "count" ? 2 : 1, arguments.Length, at);
        if (name == "count")
        {
            var (item, collection) = WithItem(arguments[1], arguments[0]);
            return new Expr(Op.Count, Sort.Integer, 0, [collection, item], at);
        }

        if (name == "size")
            return new Expr(Op.Size, Sort.Integer, 0, [Collection(arguments[0])], at);

        var list = List(arguments[0]);
        return name == "head"
            ? new Expr(Op.Head, list.Sort.Item!, 0, [list], at)
            : new Expr(Op.Tail, list.Sort, 0, [list], at);
    }

    /// <summary>An item of a list or a map.</summary>
    public Expr Index(Expr whole, Expr place, Location at)
    {
        if (!HasIndex(whole.Sort))
            throw Typing.Mismatch(whole, "a list or a map");

        var sort = whole.Sort.Required;
        var (op, index) = sort.Key is { } key ? (Op.Lookup, key.Sort) : (Op.Index, Sort.Integer);
        return new Expr(op, sort.Item!, 0, [Typing.Required(whole), typing.Require(place, index)], at);
    }

    /// <param name="kind">A list or a set.</param>
    public Expr Literal(SortKind kind, Expr[] items, Location at)
    {
        if (items.Length == 0)
            return Expr.Constant(Sort.Nothing.Within(kind), kind == SortKind.Set ? Datum.Set([]) : Datum.EmptyList, at);

        var alike = typing.Alike(items);
        return new Expr(kind == SortKind.Set ? Op.Set : Op.List, alike[0].Sort.Within(kind), 0, alike, at);
    }

    public Expr Apply(string symbol, Expr[] operands, Location at)
    {
        switch (symbol)
        {
            case "if":
                ExpressionBinder.CheckArity(symbol, 3, operands.Length, at);
                var branches = typing.Alike(operands[1], operands[2]);
                return new Expr(Op.If, branches[0].Sort, 0, [typing.Require(operands[0], Sort.Bool), .. branches], at);

            // a => b is !a || b.
            case "=>":
                return Apply("||", [Apply("!", [operands[0]], operands[0].At), operands[1]], at);
            case "=" or "!=":
                return new Expr(symbol == "=" ? Op.Equal : Op.NotEqual, Sort.Bool, 0, typing.Alike(operands), at);
            case "in":
                var (item, collection) = WithItem(operands[0], operands[1]);
                return new Expr(Op.Member, Sort.Bool, 0, [item, collection], at);
            case "+" or "-" or "*" or "<=" when operands is [{ Sort.Required.IsCollection: true }, _]:
                return OnCollections(symbol, operands, at);
            default:
                return OnScalars(symbol, operands, at);
        }
    }

    private Expr OnScalars(string symbol, Expr[] operands, Location at)
    {
        // A junction takes any number of operands, and a minus one or two.
        var op = Operators
            .OnScalars[symbol]
            .MinBy(each => Math.Abs(Operators.Of(each).Signature!.Operands - operands.Length));
        var (arity, takes, gives) = Operators.Of(op).Signature!;
        if (Operators.Of(op).Role == Role.Strict)
            ExpressionBinder.CheckArity(symbol, arity, operands.Length, at);

        return new Expr(op, gives, 0, Array.ConvertAll(operands, operand => typing.Require(operand, takes)), at);
    }

    private static Expr List(Expr e) =>
        e.Sort.Required.Kind == SortKind.List ? Typing.Required(e) : throw Typing.Mismatch(e, "a list");

    public static Expr Collection(Expr e) =>
        e.Sort.Required.IsCollection ? Typing.Required(e) : throw Typing.Mismatch(e, "a list, a set or a bag");

    // Both in the sorts in which the one can be looked for in the other.
    private (Expr Item, Expr Collection) WithItem(Expr item, Expr whole)
    {
        var collection = Collection(whole);
        var sort = Typing.Join(collection.Sort.Item!, item);
        return (typing.Require(item, sort), typing.Require(collection, collection.Sort.WithItem(sort)));
    }

    private Expr OnCollections(string symbol, Expr[] operands, Location at)
    {
        var left = Typing.Required(operands[0]);
        var right = Typing.Required(operands[1]);
        var kind = right.Sort.Kind == SortKind.Bag ? SortKind.Bag : left.Sort.Kind;
        var op = (symbol, kind) switch
        {
            ("+", SortKind.List) => Op.Concat,
            (_, SortKind.List) => throw new ModelException(
                at,
                $"'{symbol}' is for integers and sets; lists have '+', 'head' and 'tail'"
            ),
            ("+", _) => Op.Union,
            ("-", _) => Op.Difference,
            (_, SortKind.Bag) => throw new ModelException(
                at,
                $"'{symbol}' is for integers and sets; bags have '+', '-' and 'count'"
            ),
            ("*", _) => Op.Intersection,
            _ => Op.Subset,
        };

        if (!right.Sort.IsCollection && Subtyping.Join(left.Sort.Item!, right.Sort) is not null)
        {
            var wrapped = kind == SortKind.Set ? $"{{{right.At.Text}}}" : $"[{right.At.Text}]";
            throw new ModelException(
                right.At,
                $"type mismatch: expected {left.Sort}, but this is one item; write '{wrapped}'"
            );
        }

        var alike = typing.Alike(left, right);
        return new Expr(op, op == Op.Subset ? Sort.Bool : alike[0].Sort, 0, alike, at);
    }
}
