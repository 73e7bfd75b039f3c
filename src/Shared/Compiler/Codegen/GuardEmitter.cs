using System.Reflection.Emit;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>A field must hold a value.</summary>
internal readonly record struct FieldTest(Field Field, long Value);

/// <summary>Emits the test of whether a rule is enabled, with as few branches as are worth it.</summary>
internal sealed class GuardEmitter(ILGenerator il, ExpressionEmitter emit, PackedModel program)
{
    /// <summary>Jumps to <paramref name="skip"/>, or leaves the last part of the condition on the stack.</summary>
    /// <param name="localStates">What must hold of the components, beside the guard.</param>
    public void Emit(Expr guard, IEnumerable<FieldTest> localStates, Label skip)
    {
        List<FieldTest> tests = [.. localStates];
        var rest = new List<Expr>();

        // A test may be moved to the front only past conjuncts that cannot be an error.
        var mayMove = true;
        foreach (var conjunct in guard.Conjuncts)
        {
            mayMove &= !conjunct.CanFault;
            if (mayMove && AsFieldTest(conjunct) is { } test && !tests.Exists(t => t.Field == test.Field))
                tests.Add(test);
            else
                rest.Add(conjunct);
        }

        emit.Constant(1);
        EmitFieldTests(tests);
        EmitConjuncts(rest, skip);
    }

    // One comparison for each word.
    private void EmitFieldTests(List<FieldTest> tests)
    {
        foreach (var word in tests.Where(t => t.Field.Bits > 0).GroupBy(t => t.Field.Word))
        {
            var mask = word.Aggregate(0UL, (bits, test) => bits | test.Field.MaskInWord);
            var wanted = word.Aggregate(0UL, (bits, test) => bits | test.Field.Place(test.Value));
            emit.Word(word.Key);
            emit.Operate(OpCodes.And, (long)mask);
            emit.Operate(OpCodes.Ceq, (long)wanted);
            il.Emit(OpCodes.Conv_U8);
            il.Emit(OpCodes.And);
        }
    }

    private void EmitConjuncts(List<Expr> conjuncts, Label skip)
    {
        var sizeSinceBranch = 0L;
        foreach (var conjunct in conjuncts)
        {
            if (conjunct.CanFault || sizeSinceBranch + conjunct.Size > ExpressionEmitter.BranchFreeSize)
            {
                il.Emit(OpCodes.Brfalse, skip);
                emit.Constant(1);
                sizeSinceBranch = 0;
            }
            emit.Value(conjunct);
            il.Emit(OpCodes.And);
            sizeSinceBranch += conjunct.Size;
        }
    }

    private FieldTest? AsFieldTest(Expr e) =>
        e switch
        {
            { Op: Op.Cell } => new FieldTest(program.Cells[e.Cell], 1),
            { Op: Op.Not, Operands: [{ Op: Op.Cell } read] } => new FieldTest(program.Cells[read.Cell], 0),
            { Op: Op.Equal, Operands: [{ Op: Op.Cell } read, { IsConstant: true } value] }
                when read.Variable!.Domain.Contains(value.Value) => new FieldTest(
                program.Cells[read.Cell],
                value.Value
            ),
            _ => null,
        };
}
