using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code for steps: their premises and guards, their labels, and what they do to the variables.
/// </summary>
internal sealed class StepCode
{
    private readonly Assembler _code;
    private readonly LoweredModel _program;

    public StepCode(Assembler code, LoweredModel program)
    {
        _code = code;
        _program = program;
        Expressions = new ExpressionCode(code, program);
    }

    public ExpressionCode Expressions { get; }

    /// <summary>Whether room for all transitions is reserved already.</summary>
    public bool HasRoom { get; set; }

    /// <summary>Null unless each row is to say which cells its step reads and writes.</summary>
    public AccessCode? Accesses { get; set; }

    /// <param name="finishTarget">Writes the rest of each transition's target, once its variables are done.</param>
    /// <param name="isReady">Whether its components are in the right local states.</param>
    public void Write(Step step, Action finishTarget, Node isReady) =>
        _code.Scoped(() => _code.Unless(!isReady, () => FromPremise(0, step, finishTarget)));

    /// <summary>
    /// As <see cref="Write"/>, for a plain step that cannot fail. Its transition is made in any case, and the guard
    /// decides whether it counts, so no branch is mispredicted.
    /// </summary>
    public void WriteWithoutBranch(Step step, Action finishTarget, Node isReady) =>
        _code.Scoped(() => Take(step, finishTarget, counts: isReady & Expressions.Number(step.Guard)));

    // All that follows a pick is the body of its loop.
    private void FromPremise(int first, Step step, Action finishTarget) =>
        _code.Skippable(disabled =>
        {
            for (var place = first; place < step.Premises.Length; place++)
            {
                var (kind, name, value) = step.Premises[place];
                if (kind == PremiseKind.Test)
                {
                    Expressions.Require(value!, disabled);
                }
                else if (kind == PremiseKind.Let)
                {
                    Expressions.Choose(name!, Expressions.Values.Keep(Expressions.Value(value!)));
                }
                else
                {
                    Expressions.ForEach(value is null ? Extent.Opaque(name!.Domain) : Extent.Over(value), picked =>
                    {
                        Expressions.Choose(name!, picked);
                        FromPremise(place + 1, step, finishTarget);
                    });
                    return;
                }
            }

            Expressions.Require(step.Guard, disabled);
            Take(step, finishTarget, counts: 1);
        });

    private void Take(Step step, Action finishTarget, Node counts)
    {
        if (step.IsFaultyCall)
            _code.Jump(_code.Fault);

        var (first, domains) = step.HasData ? _program.Labels.RangeOf(step) : new LabelRange(LabelId.Tau, []);
        var isAssignment = step.Kind == TermKind.Assign;
        var rank = Expressions.Rank(isAssignment ? step.Data[..^1] : step.Data, domains);
        Operand? assigned = isAssignment
            ? Expressions.Values.Keep(Expressions.Fitted(step.Data[^1], domains[^1]))
            : null;
        if (step.Visibility == Visibility.Blocked && step.Block is null)
            return;

        if (!HasRoom)
            _code.Reserve(1);

        var label = (assigned is { } digit ? Expressions.WithDigit(rank, digit) : rank) + (long)first.Value;
        var shown = step.Visibility == Visibility.Visible ? label : (long)LabelId.Tau.Value;
        _code.Add(new Statement(StatementKind.Begin, shown + (long)step.Mark));

        NoteAccesses(step);
        Expressions.Variables = Region.Target;
        if (assigned is { } value)
            _code.Write(Expressions.CellBits(step.WrittenVariable(_program.Model)!, rank), 0, value.Packed);
        if (step.Block is { } block)
            Execute(block);

        Expressions.Variables = Region.State;
        if (step.Visibility == Visibility.Blocked)
            return;

        finishTarget();
        _code.Add(new Statement(StatementKind.Commit, counts));
    }

    // All but those of its block.
    private void NoteAccesses(Step step)
    {
        if (Accesses is null)
            return;

        Accesses.Clear();
        foreach (var e in step.Expressions)
            Accesses.NoteReads(e);

        if (step.WrittenVariable(_program.Model) is { } variable)
            Accesses.NoteWrite(variable, step.Data[..^1]);
    }

    private void Execute(Term statement)
    {
        Accesses?.NoteStatement(statement);
        switch (statement.Kind)
        {
            case TermKind.Store:
                var (domain, place) = Expressions.Selected(statement.Data[0]);
                _code.Write(place, 0, Expressions.Fitted(statement.Data[1], domain).Packed);
                break;
            case TermKind.If:
                _code.Either(
                    otherwise =>
                    {
                        Expressions.Require(statement.Data[0], otherwise);
                        Execute(statement.Parts[0]);
                    },
                    () => Execute(statement.Parts[1])
                );
                break;
            case TermKind.For:
                Expressions.ForEach(statement.Symbol, statement.Extent, _ => Execute(statement.Body));
                break;
            case TermKind.Let:
                Expressions.With(
                    statement.Symbol,
                    Expressions.Values.Snapshot(Expressions.Value(statement.Data[0])),
                    () => Execute(statement.Body)
                );
                break;
            case TermKind.Assert:
                Expressions.Require(statement.Data[0], _code.Fault);
                break;
            default:
                foreach (var part in statement.Parts)
                    _code.Scoped(() => Execute(part));
                break;
        }
    }
}
