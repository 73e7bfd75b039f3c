using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// Writes a block as the valuation that it leaves. An <c>assert</c> is left out, like every run-time error.
/// </summary>
internal sealed class BlockWriter(Mcrl2Names names, DataTypes types, ValuationData valuation, DataWriter data)
{
    private readonly TextAllowance _allowance = new();
    private readonly Dictionary<Term, string> _functionNames = new(ReferenceEqualityComparer.Instance);
    private int _valuations;

    /// <summary>The maps for the blocks that have been written, each a section of the specification.</summary>
    public List<string> Functions { get; } = [];

    public static bool Writes(Term? statement) =>
        statement?.Descendants().Any(part => part.Kind == TermKind.Store) == true;

    /// <summary>
    /// A block of several statements is a map that applies to whole values only. Written in place, mcrl22lps would copy
    /// the text of each statement into every field of the next.
    /// </summary>
    public string WriteBlock(Term block, Locals locals)
    {
        if (block.Parts is [{ Kind: TermKind.Store } only])
            return Write(only, locals);

        var free = Locals.FreeIn(block);
        var name = _functionNames.GetValueOrDefault(block) ?? Define(block, free);
        return DataTypes.Apply(name, [valuation.Current, .. free.Select(local => locals.Slots[local.Slot])]);
    }

    private string Define(Term block, List<Expr> free)
    {
        var name = _functionNames[block] = names.Fresh($"block{_functionNames.Count + 1}");
        var inner = data.Declare(free);
        (string Name, string Sort)[] parameters =
        [
            (valuation.Current, valuation.Sort),
            .. inner.Bound.Select(local => (local.Name, types.Name(local.Sort))),
        ];

        Functions.Add(DataTypes.Map(name, parameters, valuation.Sort, Write(block, inner), when: valuation.IsKnown));
        return name;
    }

    private string Write(Term statement, Locals locals)
    {
        var current = locals.Valuation ?? valuation.Current;
        var text = statement.Kind switch
        {
            _ when !Writes(statement) => current,
            TermKind.Store => Store(statement.Data[0], data.Write(statement.Data[1], locals), locals),
            TermKind.If => $"if({data.Write(statement.Data[0], locals)}, "
                + $"{Write(statement.Parts[0], locals)}, {Write(statement.Parts[1], locals)})",
            TermKind.Let => data.Where(statement.Name!, statement.Symbol, statement.Data[0], locals, inner =>
                Write(statement.Body, inner)
            ),
            TermKind.For => For(statement, locals),
            _ => InTurn(
                [.. statement.Parts.Where(Writes).Select(part => (Func<Locals, string>)(now => Write(part, now)))],
                locals
            ),
        };
        _allowance.SpendText(text, statement.At);
        return text;
    }

    private string For(Term loop, Locals locals)
    {
        string Turn(string value, string? inRange, Locals now)
        {
            var after = Write(loop.Body, now.Alias(loop.Symbol, value));
            return inRange is null ? after : $"if({inRange}, {after}, {now.Valuation ?? valuation.Current})";
        }

        var turns = data.Instances(loop.Symbol, loop.Extent, locals, loop.At);
        return InTurn(
            [.. turns.Select(turn => (Func<Locals, string>)(now => Turn(turn.Value, turn.Condition, now)))],
            locals
        );
    }

    // Each gets a name for what the one before it leaves. The clauses follow the result, so the last is innermost.
    private string InTurn(List<Func<Locals, string>> statements, Locals locals)
    {
        if (statements.Count == 0)
            return locals.Valuation ?? valuation.Current;

        var clauses = new Stack<string>();
        foreach (var write in statements.SkipLast(1))
        {
            var name = names.Fresh($"{valuation.Current}{++_valuations}");
            clauses.Push($" whr {name} = {write(locals)} end)");
            locals = locals with { Valuation = name };
        }

        return new string('(', clauses.Count) + statements[^1](locals) + string.Concat(clauses);
    }

    private string Store(Expr target, string value, Locals locals)
    {
        if (target.Variable is { } variable)
            return valuation.Put(
                locals.Valuation ?? valuation.Current,
                valuation.Cell(variable, data.Indices(target, locals)),
                value
            );

        var whole = target.Operands[0];
        var old = data.Write(whole, locals);
        var changed = target.Op switch
        {
            Op.Field or Op.CaseField => types.WithField(whole.Sort, target.Value, old, value),
            Op.Index => types.Replace(target.Sort, old, data.Write(target.Operands[1], locals), value),
            Op.Lookup => types.Replace(
                target.Sort,
                old,
                types.PlaceOf(whole.Sort.Key!, data.Write(target.Operands[1], locals, DataLevel.Primary)),
                value
            ),
            _ => types.Some(whole.Sort, value),
        };
        return Store(whole, changed, locals);
    }
}
