using System.Reflection.Emit;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>Emits one <see cref="RuleChunk"/> as straight-line code.</summary>
internal sealed class RuleEmitter
{
    // A component with up to this many rules tests them all. A jump on its local state would mostly be mispredicted.
    private const int MostRulesWithoutJump = 10;

    // The least that guards must have in common, in expression nodes, to be worth a branch.
    private const int LeastSharedSize = 12;

    private readonly ILGenerator _il;
    private readonly PackedModel _program;
    private readonly ExpressionEmitter _emit;
    private readonly GuardEmitter _guards;
    private readonly TransitionEmitter _transitions;

    private RuleEmitter(ILGenerator il, PackedModel program)
    {
        _il = il;
        _program = program;
        _emit = new ExpressionEmitter(il, program);
        _guards = new GuardEmitter(il, _emit, program);
        _transitions = new TransitionEmitter(il, _emit, program);
    }

    // Whether the code around a rule has established its component's local state.
    private enum LocalState
    {
        Known,
        ToBeTested,
    }

    public static RuleChunk Compile(PackedModel program, List<Rule> rules)
    {
        var method = ExpressionEmitter.NewMethod("Successors", typeof(ulong*), typeof(LabelId*));
        var emitter = new RuleEmitter(method.GetILGenerator(), program);
        foreach (var component in rules.GroupBy(rule => rule.Move.Component))
            emitter.EmitComponent(program.Components[component.Key].Field, [.. component]);

        emitter._transitions.LoadCount();
        emitter._emit.ReturnUnlessFaulted();
        return method.CreateDelegate<RuleChunk>(program.Cells);
    }

    public static bool JumpsOnLocalState(Field localState, int rules) =>
        rules > MostRulesWithoutJump && localState.Bits > 0;

    // The conjuncts of a guard that may be evaluated in any order.
    private static Expr[] MovableConjuncts(Rule rule) => rule.Step.Guard.CanFault ? [] : rule.Step.Guard.Conjuncts;

    // How many of the first rules share enough of their guards, and what they share.
    private static (int Count, Expr[] Shared) SharingRun(ReadOnlySpan<Rule> rules)
    {
        var shared = MovableConjuncts(rules[0]);
        var count = 1;
        for (; count < rules.Length; count++)
        {
            Expr[] fewer = [.. shared.Intersect(MovableConjuncts(rules[count]))];
            if (fewer.Sum(conjunct => conjunct.Size) < LeastSharedSize)
                break;
            shared = fewer;
        }
        return (count, shared);
    }

    private static Expr Conjunction(IEnumerable<Expr> conjuncts) => Folding.Junction(Op.And, conjuncts, default);

    private void EmitComponent(Field localState, Rule[] rules)
    {
        if (!JumpsOnLocalState(localState, rules.Length))
        {
            EmitRules(rules, LocalState.ToBeTested);
            return;
        }

        var end = _il.DefineLabel();
        var cases = rules
            .GroupBy(rule => rule.Move.From)
            .ToDictionary(g => g.Key, g => (Start: _il.DefineLabel(), Rules: g.ToArray()));
        var first = rules[0].Move.From;
        var states = Enumerable.Range(first, rules[^1].Move.From - first + 1);

        _emit.Read(localState with { Low = -first });
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(
            OpCodes.Switch,
            [.. states.Select(state => cases.TryGetValue(state, out var found) ? found.Start : end)]
        );
        foreach (var (start, ofState) in cases.Values)
        {
            // Ends the switch's default, or the case before.
            _il.Emit(OpCodes.Br, end);
            _il.MarkLabel(start);
            EmitRules(ofState, LocalState.Known);
        }
        _il.MarkLabel(end);
    }

    // Neighbours often share much of their guards, as the steps of a sum do. That part is tested once for them all.
    private void EmitRules(ReadOnlySpan<Rule> rules, LocalState localState)
    {
        while (!rules.IsEmpty)
        {
            var (count, shared) = SharingRun(rules);
            if (count == 1)
                EmitRule(rules[0], rules[0].Step.Guard, localState);
            else
                EmitSharing(rules[..count], shared, localState);
            rules = rules[count..];
        }
    }

    private void EmitSharing(ReadOnlySpan<Rule> rules, Expr[] shared, LocalState localState)
    {
        var skip = _il.DefineLabel();
        _guards.Emit(Conjunction(shared), [], skip);
        _il.Emit(OpCodes.Brfalse, skip);
        foreach (var rule in rules)
            EmitRule(rule, Conjunction(MovableConjuncts(rule).Except(shared)), localState);
        _il.MarkLabel(skip);
    }

    /// <param name="guard">What is left to test of the rule's guard.</param>
    private void EmitRule(Rule rule, Expr guard, LocalState localState)
    {
        var skip = _il.DefineLabel();
        var untested = localState == LocalState.Known ? rule.Moves[1..] : rule.Moves;
        _guards.Emit(guard, untested.Select(move => new FieldTest(_program.FieldOf(move), move.From)), skip);

        // Without a branch the transition is written in any case, and the guard's value decides whether it counts.
        var isBranchFree = IsCheapAndSafe(rule.Step);
        if (!isBranchFree)
            _il.Emit(OpCodes.Brfalse, skip);

        _transitions.StoreLabel(rule.Step);
        if (rule.Step.Visibility != Visibility.Blocked)
        {
            _transitions.StoreTarget(rule);
            if (!isBranchFree)
                _emit.Constant(1);
            _transitions.AddToCount();
        }
        _il.MarkLabel(skip);
    }

    private bool IsCheapAndSafe(Step step) =>
        _program.Shape.IsOneWord
        && step.Visibility != Visibility.Blocked
        && !step.DataCanFault(_program.Model)
        && step.Size - step.Guard.Size <= ExpressionEmitter.BranchFreeSize;
}
