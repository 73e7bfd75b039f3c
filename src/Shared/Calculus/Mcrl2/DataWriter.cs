using System.Text;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>How tightly an operator of mCRL2's data language binds, loosest first.</summary>
internal enum DataLevel
{
    Any,
    Or,
    And,

    /// <summary>An operand of <c>&amp;&amp;</c> or <c>||</c>, so that neither stands bare inside the other.</summary>
    Junct,
    Comparison,
    Sum,
    Product,
    Primary,
}

/// <summary>A name bound over a type.</summary>
/// <param name="Condition">Keeps it within the type. Null if the sort itself is that type.</param>
/// <param name="Inner">The locals of the binder's body.</param>
internal sealed record DataBinder(string Declaration, string? Condition, Locals Inner);

/// <summary>Writes expressions in mCRL2's data language. A range becomes Int, with its bounds as a condition.</summary>
/// <param name="writeRead">Writes the value of a cell or an element.</param>
internal sealed class DataWriter(Mcrl2Names names, Func<Expr, Locals, string> writeRead)
{
    /// <summary>For values, and expressions that read no variable.</summary>
    public DataWriter(Mcrl2Names names)
        : this(names, (_, _) => throw new InvalidOperationException("This place cannot read a variable.")) { }

    /// <summary>A name with its arguments, if it has any.</summary>
    public static string Apply(string name, IEnumerable<string> arguments)
    {
        var list = string.Join(", ", arguments);
        return list.Length > 0 ? $"{name}({list})" : name;
    }

    public string Value(Sort sort, long value) =>
        sort == Sort.Bool || sort == Sort.Integer ? sort.Spell(value) : names.Data(sort.Spell(value));

    /// <summary>A variable with its indices, as the argument of <c>assign</c> or <c>value</c>.</summary>
    public string Cell(Variable variable, IEnumerable<string> indices) => Apply(names.Data(variable.Name), indices);

    public IEnumerable<string> Indices(Variable variable, int cell) =>
        variable.Axes.Zip(variable.IndicesOf(cell), (axis, index) => Value(axis.Sort, index));

    public IEnumerable<string> Indices(Expr read, Locals locals) =>
        read.Op == Op.Cell ? Indices(read.Variable!, read.Cell) : read.Operands.Select(index => Write(index, locals));

    public DataBinder Bind(string name, int slot, Expr low, Expr high, Locals locals)
    {
        var sort = low.Sort;
        var spelled = names.Local(name, locals.Names);
        string Between(string from, string to) => $"{from} <= {spelled} && {spelled} <= {to}";

        var least = Expr.Constant(sort, locals.Widen(low).Low);
        var greatest = Expr.Constant(sort, locals.Widen(high).High);
        var range = new Expr(Op.If, sort, 0, [Expr.True, least, greatest]);

        string? condition = null;
        if (sort == Sort.Integer)
        {
            condition = Between(Write(low, locals, DataLevel.Sum), Write(high, locals, DataLevel.Sum));

            // mCRL2 enumerates an inner quantifier before it knows the outer names, and then needs numbers as bounds.
            var usesOuterNames = low.Descendants().Concat(high.Descendants()).Any(e => e.Op == Op.Local);
            if (usesOuterNames)
                condition = $"{Between(Value(sort, range.Low), Value(sort, range.High))} && {condition}";
        }

        var inner = locals.Bind(slot, spelled, sort) with { Ranges = locals.Ranges.SetItem(slot, range) };
        return new DataBinder($"{spelled}: {names.Sort(sort)}", condition, inner);
    }

    /// <param name="context">An operator of a lower level than this gets parentheses.</param>
    public string Write(Expr e, Locals locals, DataLevel context = DataLevel.Any)
    {
        string Operand(int place, DataLevel level) => Write(e.Operands[place], locals, level);
        string Joined(string infix, DataLevel level) =>
            string.Join(infix, e.Operands.Select(o => Write(o, locals, level)));
        (string, DataLevel) Comparison(string infix) => (Joined(infix, DataLevel.Sum), DataLevel.Comparison);
        (string, DataLevel) Division(string infix) =>
            (Operand(0, DataLevel.Primary) + infix + Divisor(e.Operands[1], locals), DataLevel.Product);

        var (text, level) = e.Op switch
        {
            Op.Constant when e.Name is not null => (names.Data(e.Name), DataLevel.Primary),
            Op.Constant => (Value(e.Sort, e.Value), e.Value < 0 ? DataLevel.Any : DataLevel.Primary),
            Op.Local => (locals.Slots[e.Slot], DataLevel.Primary),
            Op.Cell or Op.Element => (writeRead(e, locals), DataLevel.Primary),
            Op.Not => ("!" + Operand(0, DataLevel.Primary), DataLevel.Primary),
            Op.Negate => ("-" + Operand(0, DataLevel.Primary), DataLevel.Any),
            Op.Or => (Joined(" || ", DataLevel.Junct), DataLevel.Or),
            Op.And => (Joined(" && ", DataLevel.Junct), DataLevel.And),
            Op.Equal => Comparison(" == "),
            Op.NotEqual => Comparison(" != "),
            Op.Less => Comparison(" < "),
            Op.LessOrEqual => Comparison(" <= "),
            Op.Greater => Comparison(" > "),
            Op.GreaterOrEqual => Comparison(" >= "),
            Op.Add or Op.Subtract => (Sum(e, locals), DataLevel.Sum),
            Op.Multiply => (Joined(" * ", DataLevel.Primary), DataLevel.Product),
            Op.Divide => Division(" div "),
            Op.Modulo => Division(" mod "),
            Op.Forall or Op.Exists => (Quantifier(e, locals), DataLevel.Any),
            _ => ($"{e.Op.ToString().ToLowerInvariant()}({Joined(", ", DataLevel.Any)})", DataLevel.Primary),
        };
        return level < context ? $"({text})" : text;
    }

    // A long sum is a deep tree that leans left. Joining its text level by level would copy it once for each term.
    private string Sum(Expr sum, Locals locals)
    {
        var operations = new Stack<Expr>();
        var first = sum;
        for (; first.Op is Op.Add or Op.Subtract; first = first.Operands[0])
            operations.Push(first);

        var text = new StringBuilder(Write(first, locals, DataLevel.Sum));
        foreach (var operation in operations)
        {
            text.Append(operation.Op == Op.Add ? " + " : " - ");
            text.Append(Write(operation.Operands[1], locals, DataLevel.Product));
        }

        return text.ToString();
    }

    // mCRL2 divides by its sort Pos only.
    private string Divisor(Expr divisor, Locals locals) =>
        divisor is { IsConstant: true, Name: null, Value: > 0 }
            ? Write(divisor, locals)
            : $"Int2Pos({Write(divisor, locals)})";

    private string Quantifier(Expr e, Locals locals)
    {
        var (declaration, condition, inner) = Bind(e.Name!, e.Slot, e.Operands[0], e.Operands[1], locals);
        var (keyword, connective) = e.Op == Op.Forall ? ("forall", "=>") : ("exists", "&&");
        var restriction = condition is null ? "" : $"({condition}) {connective} ";
        return $"{keyword} {declaration} . ({restriction}{Write(e.Operands[2], inner, DataLevel.Junct)})";
    }
}
