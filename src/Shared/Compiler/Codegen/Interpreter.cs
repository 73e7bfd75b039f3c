using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>What taking a step does: its label, and the value that it writes to a cell if it writes one.</summary>
internal readonly record struct Effect(LabelId Label, int Cell = Effect.NoCell, long Value = 0)
{
    public const int NoCell = -1;

    public bool Writes => Cell != NoCell;
}

/// <summary>Evaluates plain expressions and steps on an encoded state, without allocating.</summary>
internal unsafe ref struct Interpreter(LoweredModel program, ulong* state)
{
    /// <summary>Set by a run-time error, after which every result is meaningless.</summary>
    public bool Faulted;

    private readonly Field[] _cells = program.Cells;

    /// <summary>For a step whose guard holds: whether it gives a transition, and if so its effect.</summary>
    public bool Take(Step step, out Effect effect)
    {
        Faulted |= step.IsFaultyCall;
        effect = step.HasData ? EffectOf(step) : new Effect(LabelId.Tau);
        return step.Visibility != Visibility.Blocked && !Faulted;
    }

    /// <summary>
    /// Appends the transition of a packed model's rule if it has one. Its own component must be ready.
    /// </summary>
    public void Apply(Rule rule, Successors into)
    {
        var packed = (PackedModel)program;
        if (rule.Partner is { } awaited && packed.FieldOf(awaited).Read(state) != awaited.From)
            return;
        if (Value(rule.Step.Guard) == 0 || !Take(rule.Step, out var effect))
            return;

        var target = into.AddCopy(effect.Label + rule.Step.Mark, new Row(state, packed.Shape.Words));
        packed.FieldOf(rule.Move).Write(target, rule.Move.To);
        if (rule.Partner is { } partner)
            packed.FieldOf(partner).Write(target, partner.To);
        if (effect.Writes)
            _cells[effect.Cell].Write(target, effect.Value);
    }

    public long Value(Expr e) =>
        e.Op switch
        {
            Op.Constant => e.Value,
            Op.Cell => _cells[e.Cell].Read(state),
            _ => Compound(e),
        };

    private Effect EffectOf(Step step)
    {
        var (first, domains) = program.Labels.RangeOf(step);
        var rank = 0UL;

        // For an assignment these end as the place of the cell in its array, and the value.
        var rankBeforeLast = 0UL;
        var last = 0L;
        for (var i = 0; i < domains.Length; i++)
        {
            last = ValueIn(domains[i], step.Data[i]);
            rankBeforeLast = rank;
            rank = WithDigit(rank, domains[i], last);
        }

        var label = step.Visibility == Visibility.Hidden ? LabelId.Tau : first + rank;
        if (step.Kind != TermKind.Assign)
            return new Effect(label);
        return new Effect(label, program.Model.Variables[step.Symbol].FirstCell + (int)rankBeforeLast, last);
    }

    private long Compound(Expr e)
    {
        var operands = e.Operands;
        switch (e.Op)
        {
            case Op.And or Op.Or:
                var decisive = e.Op == Op.And ? 0 : 1;
                foreach (var operand in operands)
                {
                    if (Value(operand) == decisive)
                        return decisive;
                }
                return 1 - decisive;
            case Op.If:
                return Value(operands[0]) != 0 ? Value(operands[1]) : Value(operands[2]);
            case Op.Element:
                return Element(e.Variable!, operands);
            default:
                var a = Value(operands[0]);
                var b = operands.Length > 1 ? Value(operands[1]) : 0;
                return Arithmetic.Apply(e.Op, a, b, ref Faulted);
        }
    }

    private long Element(Variable array, Expr[] indices)
    {
        var rank = 0UL;
        for (var i = 0; i < indices.Length; i++)
            rank = WithDigit(rank, array.Axes[i], ValueIn(array.Axes[i], indices[i]));
        return Faulted ? array.Domain.Low : _cells[array.FirstCell + (int)rank].Read(state);
    }

    private long ValueIn(Domain domain, Expr e) => Arithmetic.Within(Value(e), domain.Low, domain.High, ref Faulted);

    // The rank of a tuple with one more value, as in Tuples.Rank.
    private static ulong WithDigit(ulong rank, Domain domain, long value) =>
        (rank * (ulong)(domain.High - domain.Low + 1)) + (ulong)(value - domain.Low);
}
