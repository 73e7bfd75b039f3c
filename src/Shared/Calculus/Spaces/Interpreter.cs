using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Spaces;

/// <summary>What taking a step does: its label and, unless the cell is negative, the cell that it writes.</summary>
internal readonly record struct Effect(ulong Label, int Cell, long Value);

/// <summary>Evaluates ground expressions and steps on an encoded state, without allocating.</summary>
internal unsafe ref struct Interpreter(LoweredModel program, ulong* state)
{
    /// <summary>Set by a run-time error, after which every result is meaningless.</summary>
    public bool Faulted;

    private readonly Field[] _cells = program.Cells;

    /// <summary>For a step whose guard holds: whether it gives a transition, and if so its effect.</summary>
    public bool Take(Step step, out Effect effect)
    {
        effect = new Effect(LabelTable.Tau, -1, 0);
        Faulted |= step.Kind == TermKind.Call;
        if (step.Kind is TermKind.Action or TermKind.Assign)
        {
            var (start, domains) = program.Labels.RangeOf(step);
            var (rank, outer, last) = (0UL, 0UL, 0L);
            for (var i = 0; i < domains.Length; i++)
            {
                last = Arithmetic.Within(Value(step.Data[i]), domains[i].Low, domains[i].High, ref Faulted);
                outer = rank;
                rank = (rank * (ulong)(domains[i].High - domains[i].Low + 1)) + (ulong)(last - domains[i].Low);
            }
            var cell = step.Kind == TermKind.Assign ? program.Model.Variables[step.Symbol].FirstCell + (int)outer : -1;
            effect = new Effect(step.Visibility == Visibility.Hidden ? LabelTable.Tau : start + rank, cell, last);
        }
        return step.Visibility != Visibility.Blocked && !Faulted;
    }

    /// <summary>Appends the transition of a packed model's rule if it is enabled, given that its own component is ready.</summary>
    public void Apply(Rule rule, Successors into)
    {
        var components = ((PackedModel)program).Components;
        if (
            (rule.Partner is { } awaited && components[awaited.Component].Field.Read(state) != awaited.From)
            || Value(rule.Step.Guard) == 0
            || !Take(rule.Step, out var effect)
        )
            return;
        var target = into.AddCopy(effect.Label, state, program.Shape.Words);
        components[rule.Move.Component].Field.Write(target, rule.Move.To);
        if (rule.Partner is { } partner)
            components[partner.Component].Field.Write(target, partner.To);
        if (effect.Cell >= 0)
            _cells[effect.Cell].Write(target, effect.Value);
    }

    public long Value(Expr e) =>
        e.Op == Op.Constant ? e.Value
        : e.Op == Op.Cell ? _cells[e.Value].Read(state)
        : Compound(e);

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
                return Value(operands[Value(operands[0]) != 0 ? 1 : 2]);
            case Op.Element:
                var offset = 0L;
                for (var i = 0; i < operands.Length; i++)
                {
                    var axis = e.Variable!.Axes[i];
                    offset =
                        (offset * (axis.High - axis.Low + 1))
                        + Arithmetic.Within(Value(operands[i]), axis.Low, axis.High, ref Faulted)
                        - axis.Low;
                }
                return Faulted ? e.Low : _cells[e.Value + offset].Read(state);
            default:
                return Arithmetic.Apply(
                    e.Op,
                    Value(operands[0]),
                    operands.Length > 1 ? Value(operands[1]) : 0,
                    ref Faulted
                );
        }
    }
}
