using System.Diagnostics;
using System.Text;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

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
internal sealed record DataBinder(string Declaration, string? Condition, Locals Inner)
{
    /// <summary>The part of the condition that speaks of no name but its own.</summary>
    public string? InHull { get; init; } = Condition;
}

/// <summary>Writes expressions in mCRL2's data language. A range becomes Int, with its bounds as a condition.</summary>
/// <param name="nameOfRead">
/// A name that holds the value of a cell or an element, where there is no valuation to read.
/// </param>
internal sealed class DataWriter(
    Mcrl2Names names,
    DataTypes types,
    ValuationData valuation,
    Func<Expr, string>? nameOfRead = null
)
{
    private readonly TextAllowance _allowance = new();

    /// <summary>
    /// Whether a binder is written as one over the places in a list of its members, and not over their type, which
    /// may be far too large for that.
    /// </summary>
    public static bool GoesByPlace(Extent extent) =>
        extent.Source is { Op: Op.Members, Operands: [var collection] }
        && collection.Domain is not SetDomain { IsDense: true };

    public IEnumerable<string> Indices(Expr read, Locals locals) =>
        read.Op == Op.Cell ? valuation.Indices(read.Cell) : read.Operands.Select(index => Write(index, locals));

    /// <summary>The name of a parameter, with no word of its type's bounds.</summary>
    public Locals Declare(string name, int slot, Sort sort, Locals locals) =>
        locals.Bind(slot, names.Local(name, types.Name(sort), locals.Names), sort);

    /// <summary>The parameters of something that takes the values of these locals.</summary>
    public Locals Declare(List<Expr> free) =>
        free.Aggregate(Locals.None, (outer, local) =>
            Declare(ExprPrinter.BoundName(local.Name, local.Slot), local.Slot, local.Sort, outer)
        );

    public DataBinder Bind(string name, int slot, Extent extent, Locals locals)
    {
        var hull = extent.Hull;
        if (GoesByPlace(extent))
            return BindByPlace(name, slot, extent.Low.Operands[0], locals);

        if (extent.Source is not null)
        {
            var typed = Bind(name, slot, Extent.Of(hull), locals);
            var isGiven = Write(extent.Gives(Expr.Local(hull, slot, at: default, name)), typed.Inner, DataLevel.And);
            return typed with { Condition = typed.Condition is null ? isGiven : $"{typed.Condition} && {isGiven}" };
        }

        var isNumbered = !hull.IsScalar && hull.Size <= DataTypes.MostListed;
        var spelled = names.Local(name, types.Name(isNumbered ? Sort.Integer : extent.Sort), locals.Names);

        // mCRL2 cannot list the values of most composite types, so the name is for their numbers.
        if (isNumbered)
        {
            var numbered = locals.Bind(slot, spelled, Sort.Integer).Alias(slot, types.Numbered(hull, spelled));
            return new DataBinder(
                $"{spelled}: Int",
                types.Within(new ScalarDomain(Sort.Integer, 0, hull.High), spelled),
                numbered
            );
        }

        var inHull = types.Within(hull, spelled);
        var condition = inHull;
        if (extent.Sort == Sort.Integer && extent.Low.Op != Op.Type)
        {
            // mCRL2 enumerates an inner quantifier before it knows the outer names, and then needs numbers as bounds.
            var between = Between(extent, spelled, locals);
            condition = extent.IsOpen ? $"{condition} && {between}" : between;
        }

        return new DataBinder(
            $"{spelled}: {types.Name(extent.Sort)}",
            condition,
            locals.Bind(slot, spelled, extent.Sort)
        )
        {
            InHull = inHull,
        };
    }

    /// <summary>
    /// For a binder that mCRL2 does not have: each value that it may give its name, and on what condition.
    /// </summary>
    public IEnumerable<(Locals Inner, string Value, string? Condition)> Instances(
        int slot,
        Extent extent,
        Locals locals,
        Location at
    )
    {
        var values = GoesByPlace(extent) ? ItemsOf(extent.Low.Operands[0], locals, at) : ValuesOf(extent, locals, at);
        return values.Select(each => (locals.Alias(slot, each.Value), each.Value, each.Condition));
    }

    /// <summary>A body in which a name has a value.</summary>
    public string Where(string name, int slot, Expr value, Locals locals, Func<Locals, string> writeBody)
    {
        var inner = Declare(name, slot, value.Sort, locals);
        return $"({writeBody(inner)} whr {inner.Slots[slot]} = {Write(value, locals, DataLevel.Junct)} end)";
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
            Op.Constant => (
                types.Value(e.Sort, e.Datum),
                e.Sort.IsScalar && e.Value < 0 ? DataLevel.Any : DataLevel.Primary
            ),
            Op.Fit => (Operand(0, context), context),
            Op.Not => ("!" + Operand(0, DataLevel.Primary), DataLevel.Primary),
            Op.Negate => ("-" + Operand(0, DataLevel.Primary), DataLevel.Any),
            Op.Or => (Joined(" || ", DataLevel.Junct), DataLevel.Or),
            Op.And => (Joined(" && ", DataLevel.Junct), DataLevel.And),
            Op.Equal => Comparison(" == "),
            Op.NotEqual => Comparison(" != "),
            Op.Less => Comparison(" < "),
            Op.LessOrEqual or Op.Subset => Comparison(" <= "),
            Op.Greater => Comparison(" > "),
            Op.GreaterOrEqual => Comparison(" >= "),
            Op.Member => (Joined(" in ", DataLevel.Primary), DataLevel.Comparison),
            Op.Add or Op.Subtract => (Sum(e, locals), DataLevel.Sum),
            Op.Multiply or Op.Intersection => (Joined(" * ", DataLevel.Primary), DataLevel.Product),
            Op.Union or Op.Difference when e.Sort.Kind == SortKind.Bag => (Primary(e, locals), DataLevel.Primary),
            Op.Union => (Joined(" + ", DataLevel.Primary), DataLevel.Sum),
            Op.Difference => (Joined(" - ", DataLevel.Primary), DataLevel.Sum),
            Op.Divide => Division(" div "),
            Op.Modulo => Division(" mod "),
            Op.Forall or Op.Exists => (Quantifier(e, locals), DataLevel.Any),
            _ => (Primary(e, locals), DataLevel.Primary),
        };
        return level < context ? $"({text})" : text;
    }

    private string Primary(Expr e, Locals locals)
    {
        string Operand(int place) => Write(e.Operands[place], locals, DataLevel.Primary);
        var operands = e.Operands.Select(operand => Write(operand, locals));

        return e.Op switch
        {
            Op.Local => locals.Slots[e.Slot],
            Op.Cell or Op.Element when nameOfRead is not null && locals.Valuation is null => nameOfRead(e),
            Op.Cell or Op.Element => valuation.Read(Current(locals), e.Variable!, Indices(e, locals)),
            Op.Convert => types.Convert(e.Operands[0].Sort, e.Sort, Operand(0)),
            Op.Record => types.Record(e.Sort, operands),
            Op.Case => types.Record(e.Sort.Cases[e.Value], operands),
            Op.Is => types.Is(e.Operands[0].Sort.Cases[e.Value], Operand(0)),
            Op.Field or Op.CaseField => types.Field(e.Operands[0].Sort, e.Value, Operand(0)),
            Op.List or Op.Set or Op.Map => types.Literal(e.Sort, operands),
            Op.Index => $"({Operand(0)} . Int2Nat({Write(e.Operands[1], locals)}))",
            Op.Lookup => $"({Operand(0)} . Int2Nat({types.PlaceOf(e.Operands[0].Sort.Key!, Operand(1))}))",
            Op.Tabulate => types.Literal(
                e.Sort,
                Instances(e.Slot, e.Extent, locals, e.At).Select(each => Item(e, each.Inner))
            ),
            Op.Bag => types.WithBags(e.Operands[0].Sort, e.Sort, Operand(0)),
            Op.Union => types.InOrder(e.Sort.Item!.List, $"{Operand(0)} ++ {Operand(1)}"),
            Op.Difference => types.Without(e.Sort, Operand(0), Operand(1)),
            Op.Count => types.Count(e.Operands[0].Sort, Operand(0), Operand(1)),
            Op.Concat => $"({Operand(0)} ++ {Operand(1)})",
            Op.Size => $"(#{Operand(0)})",
            Op.Filter or Op.Gather => Gather(e, locals),
            Op.Least or Op.Greatest => types.Extreme(e.Operator.Symbol!, Operand(0)),
            Op.The => $"pick({Operand(0)})",
            Op.Call => DataTypes.Apply(
                names.Data(e.Function!.Name),
                e.Function.Body.ReadsGlobals ? operands.Prepend(Current(locals)) : operands
            ),
            Op.Let => Where(ExprPrinter.BoundName(e.Name, e.Slot), e.Slot, e.Operands[0], locals, inner =>
                Write(e.Operands[1], inner, DataLevel.Junct)
            ),
            Op.If or Op.Min or Op.Max or Op.Abs or Op.Head or Op.Tail => DataTypes.Apply(e.Operator.Symbol!, operands),
            _ => throw new UnreachableException($"No term has the operator {e.Op}."),
        };
    }

    private IEnumerable<(string Value, string? Condition)> ValuesOf(Extent extent, Locals locals, Location at)
    {
        var isCertain =
            extent.IsFixed || (extent is { Source: null, IsOpen: false } && new Substitution().Apply(extent).IsFixed);
        var domain = isCertain ? new Substitution().Apply(extent).Hull : extent.Hull;
        _allowance.SpendNodes(long.CreateSaturating(domain.Size), at);
        foreach (var value in domain.Values().Select(each => Expr.Constant(domain.Sort, each)))
        {
            var text = Write(value, locals, DataLevel.Primary);
            var condition =
                isCertain ? null
                : extent.Source is null ? Between(extent, text, locals)
                : Write(extent.Gives(value), locals, DataLevel.And);
            yield return (text, condition);
        }
    }

    private IEnumerable<(string Value, string? Condition)> ItemsOf(Expr collection, Locals locals, Location at)
    {
        _allowance.SpendNodes(collection.Domain.Capacity, at);
        var list = AsList(collection, locals);
        for (var place = 0L; place < collection.Domain.Capacity; place++)
            yield return ($"({list} . {place})", $"{place} < #{list}");
    }

    private DataBinder BindByPlace(string name, int slot, Expr collection, Locals locals)
    {
        var place = names.Local(name, types.Name(Sort.Integer), locals.Names);
        var list = AsList(collection, locals);
        var inner = locals.Bind(slot, place, Sort.Integer).Alias(slot, $"({list} . Int2Nat({place}))");
        var hasRoom = $"0 <= {place} && {place} < {collection.Domain.Capacity}";
        return new DataBinder($"{place}: Int", $"{hasRoom} && {place} < #{list}", inner) { InHull = hasRoom };
    }

    private string AsList(Expr collection, Locals locals)
    {
        var text = Write(collection, locals, DataLevel.Primary);
        return collection.Sort.Kind == SortKind.Set ? types.InOrder(collection.Sort, text) : text;
    }

    private string Current(Locals locals) => locals.Valuation ?? valuation.Current;

    private string Between(Extent extent, string value, Locals locals) =>
        $"{Write(extent.Low, locals, DataLevel.Sum)} <= {value} "
        + $"&& {value} <= {Write(extent.High, locals, DataLevel.Sum)}";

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
        var (declaration, condition, inner) = Bind(ExprPrinter.BoundName(e.Name, e.Slot), e.Slot, e.Extent, locals);
        var (keyword, connective) = e.Op == Op.Forall ? ("forall", "=>") : ("exists", "&&");
        var restriction = condition is null ? "" : $"({condition}) {connective} ";
        return $"{keyword} {declaration} . ({restriction}{Write(e.Operands[2], inner, DataLevel.Junct)})";
    }

    private string Item(Expr map, Locals inner)
    {
        var item = Write(map.Operands[2], inner);
        _allowance.SpendText(item, map.At);
        return item;
    }

    // mCRL2's own comprehension gives a set that it cannot count or compare, so a filter is a union of its members.
    private string Gather(Expr e, Locals locals)
    {
        var neutral = e.Sort.IsCollection ? types.Literal(e.Sort, []) : "0";
        var parts = new List<string>();
        foreach (var (inner, value, isGiven) in Instances(e.Slot, e.Extent, locals, e.At))
        {
            var (test, part) =
                e.Op == Op.Filter
                    ? (Write(e.Operands[2], inner, DataLevel.Junct), types.Literal(e.Sort, [value]))
                    : (null, Write(e.Operands[2], inner, DataLevel.Primary));
            var condition = string.Join(" && ", new[] { isGiven, test }.OfType<string>());
            parts.Add(condition.Length == 0 ? part : $"if({condition}, {part}, {neutral})");
            _allowance.SpendText(parts[^1], e.At);
        }

        return $"({string.Join(e.Sort.Kind == SortKind.List ? " ++ " : " + ", parts.DefaultIfEmpty(neutral))})";
    }
}
