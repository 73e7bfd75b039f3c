using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Codegen;

/// <summary>
/// Emits IL for ground expressions, in a method whose first two arguments are the cells' fields and the state.
/// Every value is a 64-bit integer on the stack. A run-time error sets <see cref="Fault"/> and carries on.
/// </summary>
internal sealed class ExpressionEmitter
{
    /// <summary>Up to this many nodes, evaluating all operands is cheaper than a mispredicted branch around some.</summary>
    public const int BranchFreeSize = 24;

    private readonly ILGenerator _il;
    private readonly LoweredModel _program;
    private readonly LocalBuilder? _word;

    public ExpressionEmitter(ILGenerator il, LoweredModel program)
    {
        (_il, _program) = (il, program);
        Fault = il.DeclareLocal(typeof(bool));
        if (program.Bits > 64)
            return;
        // Stores to the targets could alias the state for all the JIT knows, so a single word is read just once.
        _word = il.DeclareLocal(typeof(ulong));
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldind_I8);
        il.Emit(OpCodes.Stloc, _word);
    }

    public LocalBuilder Fault { get; }

    public static MethodInfo Helper(Type type, string name) =>
        type.GetMethod(name, BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)!;

    public void Constant(long value) => _il.Emit(OpCodes.Ldc_I8, value);

    /// <summary>Applies an operator to the top of the stack and a constant.</summary>
    public void Operate(OpCode op, long operand)
    {
        if (operand == 0 && op != OpCodes.And && op != OpCodes.Mul && op != OpCodes.Ceq)
            return;
        if (op == OpCodes.Shl || op == OpCodes.Shr_Un)
            _il.Emit(OpCodes.Ldc_I4, (int)operand);
        else
            Constant(operand);
        _il.Emit(op);
    }

    /// <summary>Returns the top of the stack as an int, or -1 after a run-time error.</summary>
    public void ReturnUnlessFaulted()
    {
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(OpCodes.Ldloc, Fault);
        _il.Emit(OpCodes.Neg);
        _il.Emit(OpCodes.Or);
        _il.Emit(OpCodes.Ret);
    }

    public void Word(int word)
    {
        if (_word is not null)
        {
            _il.Emit(OpCodes.Ldloc, _word);
            return;
        }
        _il.Emit(OpCodes.Ldarg_1);
        _il.Emit(OpCodes.Ldc_I4, word * 8);
        _il.Emit(OpCodes.Add);
        _il.Emit(OpCodes.Ldind_I8);
    }

    public void Read(Field field)
    {
        Word(field.Word);
        Operate(OpCodes.Shr_Un, field.Shift);
        Operate(OpCodes.And, (long)field.Mask);
        Operate(OpCodes.Add, field.Low);
    }

    /// <summary>The distance of a value from the start of its domain. A value outside is an error and counts as the start.</summary>
    public void Offset(Expr e, Domain domain)
    {
        Value(e);
        if (e.Low < domain.Low || e.High > domain.High)
        {
            Constant(domain.Low);
            Constant(domain.High);
            _il.Emit(OpCodes.Ldloca, Fault);
            _il.Emit(OpCodes.Call, Helper(typeof(Arithmetic), nameof(Arithmetic.Within)));
        }
        Operate(OpCodes.Sub, domain.Low);
    }

    public void Rank(ReadOnlySpan<Expr> values, ReadOnlySpan<Domain> domains)
    {
        Constant(0);
        for (var i = 0; i < values.Length; i++)
        {
            Operate(OpCodes.Mul, (long)(ulong)domains[i].Size);
            Offset(values[i], domains[i]);
            _il.Emit(OpCodes.Add);
        }
    }

    public void Value(Expr e)
    {
        switch (e.Op)
        {
            case Op.Constant:
                Constant(e.Value);
                break;
            case Op.Cell:
                Read(_program.Cells[e.Value]);
                break;
            case Op.Element:
                Rank(e.Operands, e.Variable!.Axes);
                Operate(OpCodes.Add, e.Value);
                _il.Emit(OpCodes.Ldarg_0);
                _il.Emit(OpCodes.Ldarg_1);
                _il.Emit(OpCodes.Call, Helper(typeof(ExpressionEmitter), nameof(ReadCell)));
                break;
            case Op.And or Op.Or:
                Junction(e);
                break;
            case Op.If:
                var (otherwise, end) = (_il.DefineLabel(), _il.DefineLabel());
                Value(e.Operands[0]);
                _il.Emit(OpCodes.Brfalse, otherwise);
                Value(e.Operands[1]);
                _il.Emit(OpCodes.Br, end);
                _il.MarkLabel(otherwise);
                Value(e.Operands[2]);
                _il.MarkLabel(end);
                break;
            default:
                Strict(e);
                break;
        }
    }

    // Only an array with an empty axis has no cell here, and then the index has already set the fault.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe long ReadCell(long cell, Field[] cells, ulong* state) =>
        cell < cells.Length ? cells[cell].Read(state) : 0;

    private void Junction(Expr e)
    {
        var (decided, end) = (_il.DefineLabel(), _il.DefineLabel());
        var all = e.Op == Op.And;
        var size = 0L;
        foreach (var operand in e.Operands)
        {
            if (size > 0 && (operand.CanFault || size + operand.Size > BranchFreeSize))
            {
                _il.Emit(all ? OpCodes.Brfalse : OpCodes.Brtrue, decided);
                size = 0;
            }
            Value(operand);
            if (size > 0)
                _il.Emit(all ? OpCodes.And : OpCodes.Or);
            size += operand.Size;
        }
        _il.Emit(OpCodes.Br, end);
        _il.MarkLabel(decided);
        Constant(all ? 0 : 1);
        _il.MarkLabel(end);
    }

    private void Strict(Expr e)
    {
        var isChecked = Interval.OwnCheckCanFail(e);
        if (isChecked)
            _il.Emit(OpCodes.Ldc_I4, (int)e.Op);
        foreach (var operand in e.Operands)
            Value(operand);
        if (isChecked)
        {
            if (e.Operands.Length == 1)
                Constant(0);
            _il.Emit(OpCodes.Ldloca, Fault);
            _il.Emit(OpCodes.Call, Helper(typeof(Arithmetic), nameof(Arithmetic.Apply)));
            return;
        }
        switch (e.Op)
        {
            case Op.Not:
                Operate(OpCodes.Xor, 1);
                break;
            case Op.Negate:
                _il.Emit(OpCodes.Neg);
                break;
            case Op.Add:
                _il.Emit(OpCodes.Add);
                break;
            case Op.Subtract:
                _il.Emit(OpCodes.Sub);
                break;
            case Op.Multiply:
                _il.Emit(OpCodes.Mul);
                break;
            case Op.Divide or Op.Modulo:
                _il.Emit(OpCodes.Call, Helper(typeof(Arithmetic), e.Op.ToString()));
                break;
            case Op.Min or Op.Max or Op.Abs:
                _il.Emit(
                    OpCodes.Call,
                    typeof(Math).GetMethod(e.Op.ToString(), [.. e.Operands.Select(_ => typeof(long))])!
                );
                break;
            default:
                _il.Emit(
                    e.Op is Op.Equal or Op.NotEqual ? OpCodes.Ceq
                    : e.Op is Op.Less or Op.GreaterOrEqual ? OpCodes.Clt
                    : OpCodes.Cgt
                );
                if (e.Op is Op.NotEqual or Op.GreaterOrEqual or Op.LessOrEqual)
                {
                    _il.Emit(OpCodes.Ldc_I4_0);
                    _il.Emit(OpCodes.Ceq);
                }
                _il.Emit(OpCodes.Conv_U8);
                break;
        }
    }
}
