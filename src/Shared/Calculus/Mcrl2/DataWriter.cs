using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>What the slots of an expression stand for, and all the names that are bound where it is written.</summary>
internal sealed record Locals(ImmutableDictionary<long, string> Slots, ImmutableList<(string Name, Sort Sort)> Bound)
{
    public static readonly Locals None = new(ImmutableDictionary<long, string>.Empty, []);

    /// <summary>For each slot, an expression whose interval holds all its values.</summary>
    public ImmutableDictionary<long, Expr> Ranges { get; init; } = ImmutableDictionary<long, Expr>.Empty;

    public Locals Bind(long slot, string name, Sort sort) =>
        this with
        {
            Slots = Slots.SetItem(slot, name),
            Bound = Bound.Add((name, sort)),
        };

    /// <summary>An expression with the interval of this one, given those of its locals.</summary>
    public Expr Widen(Expr e) =>
        e.Op == Op.Local
            ? Ranges.GetValueOrDefault(e.Value, e)
            : new Expr(e.Op, e.Sort, e.Value, Array.ConvertAll(e.Operands, Widen), e.At, e.Variable);
}

/// <summary>Writes expressions in mCRL2's data language. Every range becomes Int, with its bounds as a condition.</summary>
/// <param name="read">Writes the value of a cell or an element.</param>
internal sealed class DataWriter(Mcrl2Names names, Func<Expr, Locals, string> read)
{
    /// <summary>The level of an operand that binds tighter than any infix operator.</summary>
    public const int Operand = 8;

    public string Value(Sort sort, long value) =>
        sort == Sort.Bool || sort == Sort.Integer ? sort.Spell(value) : names.Data(sort.Spell(value));

    /// <summary>A variable with its indices, as the argument of <c>assign</c> or <c>value</c>.</summary>
    public string Cell(Variable variable, IEnumerable<string> indices) => Apply(names.Data(variable.Name), indices);

    public IEnumerable<string> Indices(Expr read, Locals locals) =>
        read.Op == Op.Cell
            ? read.Variable!.IndicesOf((int)read.Value)
                .Select((index, axis) => Value(read.Variable.Axes[axis].Sort, index))
            : read.Operands.Select(index => Write(index, locals));

    public static string Apply(string name, IEnumerable<string> arguments) =>
        string.Join(", ", arguments) is { Length: > 0 } list ? $"{name}({list})" : name;

    /// <summary>Binds a name over a type. The condition is null if the sort itself is that type.</summary>
    public (string Declaration, string? Condition, Locals Inner) Bind(
        string name,
        long slot,
        Expr low,
        Expr high,
        Locals locals
    )
    {
        var spelled = names.Local(name, locals.Bound.Select(b => b.Name));
        var condition =
            low.Sort == Sort.Integer
                ? $"{Write(low, locals, 5)} <= {spelled} && {spelled} <= {Write(high, locals, 5)}"
                : null;
        var range = new Expr(
            Op.If,
            low.Sort,
            0,
            [
                Expr.True,
                Expr.Constant(low.Sort, locals.Widen(low).Low),
                Expr.Constant(low.Sort, locals.Widen(high).High),
            ]
        );
        // mCRL2 enumerates an inner quantifier before it knows the outer names, and then needs bounds that are numbers.
        if (condition is not null && low.Descendants().Concat(high.Descendants()).Any(e => e.Op == Op.Local))
            condition =
                $"{Value(low.Sort, range.Low)} <= {spelled} && {spelled} <= {Value(low.Sort, range.High)} && {condition}";
        return (
            $"{spelled}: {names.Sort(low.Sort)}",
            condition,
            locals.Bind(slot, spelled, low.Sort) with
            {
                Ranges = locals.Ranges.SetItem(slot, range),
            }
        );
    }

    /// <param name="context">An operator of a lower level than this gets parentheses.</param>
    public string Write(Expr e, Locals locals, int context = 0)
    {
        string Operands(string separator, int level) =>
            string.Join(separator, e.Operands.Select(o => Write(o, locals, level)));
        var (text, level) = e.Op switch
        {
            Op.Constant => (
                e.Name is null ? Value(e.Sort, e.Value) : names.Data(e.Name),
                e.Name is null && e.Value < 0 ? 0 : Operand
            ),
            Op.Local => (locals.Slots[e.Value], Operand),
            Op.Cell or Op.Element => (read(e, locals), Operand),
            Op.Not => ("!" + Operands("", Operand), Operand),
            Op.Negate => ("-" + Operands("", Operand), 0),
            Op.Or => (Operands(" || ", 3), 1),
            Op.And => (Operands(" && ", 3), 2),
            Op.Equal => (Operands(" == ", 5), 4),
            Op.NotEqual => (Operands(" != ", 5), 4),
            Op.Less => (Operands(" < ", 5), 4),
            Op.LessOrEqual => (Operands(" <= ", 5), 4),
            Op.Greater => (Operands(" > ", 5), 4),
            Op.GreaterOrEqual => (Operands(" >= ", 5), 4),
            Op.Add or Op.Subtract => (
                $"{Write(e.Operands[0], locals, 5)} {(e.Op == Op.Add ? '+' : '-')} {Write(e.Operands[1], locals, 6)}",
                5
            ),
            Op.Multiply => (Operands(" * ", Operand), 6),
            Op.Divide or Op.Modulo => (
                $"{Write(e.Operands[0], locals, Operand)} {(e.Op == Op.Divide ? "div" : "mod")} {Positive(e.Operands[1], locals)}",
                6
            ),
            Op.Forall or Op.Exists => (Quantifier(e, locals), 0),
            _ => ($"{e.Op.ToString().ToLowerInvariant()}({Operands(", ", 0)})", Operand),
        };
        return level < context ? $"({text})" : text;
    }

    private string Positive(Expr divisor, Locals locals) =>
        divisor is { IsConstant: true, Name: null, Value: > 0 }
            ? Write(divisor, locals)
            : $"Int2Pos({Write(divisor, locals)})";

    private string Quantifier(Expr e, Locals locals)
    {
        var (declaration, condition, inner) = Bind(e.Name!, e.Value, e.Operands[0], e.Operands[1], locals);
        var (keyword, connective) = e.Op == Op.Forall ? ("forall", "=>") : ("exists", "&&");
        return $"{keyword} {declaration} . ({(condition is null ? "" : $"({condition}) {connective} ")}{Write(e.Operands[2], inner, 3)})";
    }
}
