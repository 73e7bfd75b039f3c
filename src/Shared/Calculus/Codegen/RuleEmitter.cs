using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Codegen;

/// <summary>Emits one <see cref="RuleChunk"/> as straight-line code.</summary>
internal sealed class RuleEmitter
{
    // A component with up to this many rules tests them all. A jump on its local state would mostly be mispredicted.
    private const int UnswitchedRules = 10;

    // The least that guards must have in common, in expression nodes, to be worth a branch.
    private const int SharedSize = 12;

    private readonly ILGenerator _il;
    private readonly PackedModel _program;
    private readonly ExpressionEmitter _emit;
    private readonly LocalBuilder _count;
    private readonly LocalBuilder _cell;
    private readonly LocalBuilder _value;

    private RuleEmitter(ILGenerator il, PackedModel program)
    {
        (_il, _program, _emit) = (il, program, new ExpressionEmitter(il, program));
        (_count, _cell, _value) = (
            il.DeclareLocal(typeof(long)),
            il.DeclareLocal(typeof(long)),
            il.DeclareLocal(typeof(long))
        );
    }

    public static RuleChunk Compile(PackedModel program, List<Rule> rules)
    {
        Type[] parameters = [typeof(Field[]), typeof(ulong*), typeof(ulong*), typeof(ulong*)];
        var method = new DynamicMethod(
            "Successors",
            typeof(int),
            parameters,
            typeof(RuleEmitter).Module,
            skipVisibility: true
        );
        var emitter = new RuleEmitter(method.GetILGenerator(), program);
        foreach (var component in rules.GroupBy(r => r.Move.Component))
            emitter.Component(program.Components[component.Key].Field, [.. component]);
        emitter.Return();
        return method.CreateDelegate<RuleChunk>(program.Cells);
    }

    public static bool Jumps(Field localState, int rules) => rules > UnswitchedRules && localState.Bits > 0;

    // Only an array with an empty axis has no cell here, and then the index has already set the fault.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void WriteCell(ulong* target, Field[] cells, long cell, long offset)
    {
        if (cell < cells.Length)
            cells[cell].Write(target, cells[cell].Low + offset);
    }

    private void Return()
    {
        _il.Emit(OpCodes.Ldloc, _count);
        _emit.ReturnUnlessFaulted();
    }

    private void Component(Field field, List<Rule> rules)
    {
        if (!Jumps(field, rules.Count))
        {
            Rules(rules, rule => [(field, rule.Move.From)]);
            return;
        }
        var (first, end) = (rules[0].Move.From, _il.DefineLabel());
        var cases = rules.GroupBy(r => r.Move.From).ToDictionary(g => g.Key, g => (Label: _il.DefineLabel(), Rules: g));
        _emit.Read(field with { Low = -first });
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(
            OpCodes.Switch,
            [
                .. Enumerable
                    .Range(first, rules[^1].Move.From - first + 1)
                    .Select(from => cases.TryGetValue(from, out var c) ? c.Label : end),
            ]
        );
        foreach (var (label, local) in cases.Values)
        {
            _il.Emit(OpCodes.Br, end);
            _il.MarkLabel(label);
            Rules([.. local], _ => []);
        }
        _il.MarkLabel(end);
    }

    // Neighbours often share much of their guards, as the steps of a sum do. That part is tested once for them all.
    private void Rules(List<Rule> rules, Func<Rule, List<(Field, long)>> testsOf)
    {
        static Expr[] Movable(Rule rule) => rule.Step.Guard.CanFault ? [] : rule.Step.Guard.Conjuncts;
        for (int first = 0, end; first < rules.Count; first = end)
        {
            var (shared, skip) = (Movable(rules[first]), _il.DefineLabel());
            for (
                end = first + 1;
                end < rules.Count
                    && shared.Intersect(Movable(rules[end])).ToArray() is var fewer
                    && fewer.Sum(c => c.Size) >= SharedSize;
                end++
            )
                shared = fewer;
            if (end == first + 1)
                shared = [];
            if (shared.Length > 0)
            {
                Condition(Folding.Junction(Op.And, shared, default), [], skip);
                _il.Emit(OpCodes.Brfalse, skip);
            }
            foreach (var rule in rules[first..end])
                Rule(
                    shared.Length == 0
                        ? rule
                        : rule with
                        {
                            Step = rule.Step with
                            {
                                Guard = Folding.Junction(Op.And, Movable(rule).Except(shared), default),
                            },
                        },
                    testsOf(rule)
                );
            _il.MarkLabel(skip);
        }
    }

    private void Rule(Rule rule, List<(Field Field, long Value)> tests)
    {
        var (step, skip) = (rule.Step, _il.DefineLabel());
        if (rule.Partner is { } partner)
            tests.Add((_program.Components[partner.Component].Field, partner.From));
        Condition(step.Guard, tests, skip);
        var branchFree =
            _program.Shape.IsOneWord
            && step.Visibility != Visibility.Blocked
            && !step.DataCanFault(_program.Model)
            && step.Size - step.Guard.Size <= ExpressionEmitter.BranchFreeSize;
        if (!branchFree)
            _il.Emit(OpCodes.Brfalse, skip);
        Label(step);
        if (step.Visibility != Visibility.Blocked)
        {
            Target(rule);
            if (!branchFree)
                _emit.Constant(1);
            _il.Emit(OpCodes.Ldloc, _count);
            _il.Emit(OpCodes.Add);
            _il.Emit(OpCodes.Stloc, _count);
        }
        _il.MarkLabel(skip);
    }

    // Jumps to skip, or leaves the last part of the condition on the stack.
    private void Condition(Expr guard, List<(Field Field, long Value)> tests, Label skip)
    {
        // Tests of a field against a constant merge into one comparison for each word.
        var rest = new List<Expr>();
        var mayReorder = true;
        foreach (var conjunct in guard.Conjuncts)
        {
            mayReorder &= !conjunct.CanFault;
            if (mayReorder && FieldTest(conjunct) is { } test && !tests.Exists(t => t.Field == test.Field))
                tests.Add(test);
            else
                rest.Add(conjunct);
        }
        _emit.Constant(1);
        foreach (var word in tests.Where(t => t.Field.Bits > 0).GroupBy(t => t.Field.Word))
        {
            _emit.Word(word.Key);
            _emit.Operate(OpCodes.And, (long)word.Aggregate(0UL, (mask, t) => mask | (t.Field.Mask << t.Field.Shift)));
            _emit.Operate(OpCodes.Ceq, (long)word.Aggregate(0UL, (bits, t) => bits | t.Field.Place(t.Value)));
            _il.Emit(OpCodes.Conv_U8);
            _il.Emit(OpCodes.And);
        }
        var size = 0L;
        foreach (var conjunct in rest)
        {
            if (conjunct.CanFault || size + conjunct.Size > ExpressionEmitter.BranchFreeSize)
            {
                _il.Emit(OpCodes.Brfalse, skip);
                _emit.Constant(1);
                size = 0;
            }
            _emit.Value(conjunct);
            _il.Emit(OpCodes.And);
            size += conjunct.Size;
        }
    }

    private (Field Field, long Value)? FieldTest(Expr e) =>
        e switch
        {
            { Op: Op.Cell } => (_program.Cells[e.Value], 1),
            { Op: Op.Not, Operands: [{ Op: Op.Cell } cell] } => (_program.Cells[cell.Value], 0),
            { Op: Op.Equal, Operands: [{ Op: Op.Cell } cell, { IsConstant: true } value] }
                when cell.Variable!.Domain.Contains(value.Value) => (_program.Cells[cell.Value], value.Value),
            _ => null,
        };

    // Stores the label. For an assignment it also leaves the offsets of the cell and of the value in their locals.
    private void Label(Step step)
    {
        if (step.Kind == TermKind.Call)
        {
            _il.Emit(OpCodes.Ldc_I4_1);
            _il.Emit(OpCodes.Stloc, _emit.Fault);
        }
        var (start, domains) = step.Kind is TermKind.Action or TermKind.Assign
            ? _program.Labels.RangeOf(step)
            : (LabelTable.Tau, []);
        var leading = Math.Max(0, domains.Length - 1);
        _emit.Rank(step.Data.AsSpan(0, leading), domains);
        _il.Emit(OpCodes.Stloc, _cell);
        if (domains.Length > 0)
            _emit.Offset(step.Data[^1], domains[^1]);
        else
            _emit.Constant(0);
        _il.Emit(OpCodes.Stloc, _value);

        Address(OpCodes.Ldarg_3, 1, 0);
        _emit.Constant((long)(step.Visibility == Visibility.Hidden ? LabelTable.Tau : start));
        if (step.Visibility == Visibility.Visible && domains.Length > 0)
        {
            _il.Emit(OpCodes.Ldloc, _cell);
            _emit.Operate(OpCodes.Mul, (long)(ulong)domains[^1].Size);
            _il.Emit(OpCodes.Add);
            _il.Emit(OpCodes.Ldloc, _value);
            _il.Emit(OpCodes.Add);
        }
        _il.Emit(OpCodes.Stind_I8);
    }

    private void Target(Rule rule)
    {
        var (step, words) = (rule.Step, _program.Shape.Words);
        var variable = step.Kind == TermKind.Assign ? _program.Model.Variables[step.Symbol] : null;
        Field? written =
            variable is not null && Folding.FixedCell(variable, step.Data.AsSpan(..^1)) is { } cell
                ? _program.Cells[cell]
                : null;
        var flips = new Dictionary<int, ulong> { [written?.Word ?? 0] = 0 };
        foreach (var move in new[] { rule.Move, rule.Partner }.OfType<Move>())
        {
            var field = _program.Components[move.Component].Field;
            flips[field.Word] = flips.GetValueOrDefault(field.Word) | field.Place(move.From ^ move.To);
        }
        if (words > 1)
        {
            Address(OpCodes.Ldarg_2, words, 0);
            _il.Emit(OpCodes.Ldarg_1);
            _il.Emit(OpCodes.Ldc_I4, words * 8);
            _il.Emit(OpCodes.Cpblk);
        }
        foreach (var (word, flip) in flips)
        {
            Address(OpCodes.Ldarg_2, words, word);
            _emit.Word(word);
            _emit.Operate(OpCodes.Xor, (long)flip);
            if (written is { } field && field.Word == word)
            {
                _emit.Operate(OpCodes.And, (long)~(field.Mask << field.Shift));
                _il.Emit(OpCodes.Ldloc, _value);
                _emit.Operate(OpCodes.Shl, field.Shift);
                _il.Emit(OpCodes.Or);
            }
            _il.Emit(OpCodes.Stind_I8);
        }
        if (variable is null || written is not null)
            return;
        Address(OpCodes.Ldarg_2, words, 0);
        _il.Emit(OpCodes.Ldarg_0);
        _il.Emit(OpCodes.Ldloc, _cell);
        _emit.Operate(OpCodes.Add, variable.FirstCell);
        _il.Emit(OpCodes.Ldloc, _value);
        _il.Emit(OpCodes.Call, ExpressionEmitter.Helper(typeof(RuleEmitter), nameof(WriteCell)));
    }

    // The address of a word of the next free entry of an output array.
    private void Address(OpCode array, int entryWords, int word)
    {
        _il.Emit(array);
        _il.Emit(OpCodes.Ldloc, _count);
        _emit.Operate(OpCodes.Mul, entryWords * 8L);
        _emit.Operate(OpCodes.Add, word * 8L);
        _il.Emit(OpCodes.Conv_I);
        _il.Emit(OpCodes.Add);
    }
}
