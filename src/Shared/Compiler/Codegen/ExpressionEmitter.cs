using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// Emits IL for plain expressions, in a method made by <see cref="NewMethod"/>. Every value is a 64-bit integer on
/// the stack. A run-time error sets a flag and carries on.
/// </summary>
internal sealed class ExpressionEmitter
{
    /// <summary>Up to this many nodes, evaluating all operands is cheaper than a mispredicted branch.</summary>
    public const int BranchFreeSize = 24;

    public static readonly OpCode LoadCells = OpCodes.Ldarg_0;
    public static readonly OpCode LoadState = OpCodes.Ldarg_1;

    private readonly ILGenerator _il;
    private readonly LoweredModel _program;
    private readonly LocalBuilder _fault;
    private readonly LocalBuilder? _onlyWord;

    public ExpressionEmitter(ILGenerator il, LoweredModel program)
    {
        _il = il;
        _program = program;
        _fault = il.DeclareLocal(typeof(bool));
        if (program.Bits > 64)
            return;

        // Stores to the targets could alias the state for all the JIT knows, so a single word is read just once.
        _onlyWord = il.DeclareLocal(typeof(ulong));
        il.Emit(LoadState);
        il.Emit(OpCodes.Ldind_I8);
        il.Emit(OpCodes.Stloc, _onlyWord);
    }

    /// <summary>
    /// A method that returns an int. It takes the cells' fields, the state, and the further parameters.
    /// </summary>
    public static DynamicMethod NewMethod(string name, params Type[] further) =>
        new(
            name,
            typeof(int),
            [typeof(Field[]), typeof(ulong*), .. further],
            typeof(ExpressionEmitter).Module,
            skipVisibility: true
        );

    /// <summary>Calls a static method, which has no overloads.</summary>
    public void Call(Type type, string name) =>
        _il.Emit(
            OpCodes.Call,
            type.GetMethod(name, BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)!
        );

    public void Constant(long value) => _il.Emit(OpCodes.Ldc_I8, value);

    /// <summary>Applies an operator to the top of the stack and a constant.</summary>
    public void Operate(OpCode op, long operand)
    {
        var zeroIsNeutral = op != OpCodes.And && op != OpCodes.Mul && op != OpCodes.Ceq;
        if (operand == 0 && zeroIsNeutral)
            return;

        var isShift = op == OpCodes.Shl || op == OpCodes.Shr_Un;
        if (isShift)
            _il.Emit(OpCodes.Ldc_I4, (int)operand);
        else
            Constant(operand);
        _il.Emit(op);
    }

    public void SetFault()
    {
        _il.Emit(OpCodes.Ldc_I4_1);
        _il.Emit(OpCodes.Stloc, _fault);
    }

    /// <summary>Returns the top of the stack, or <see cref="RunTimeFault.Result"/> after a run-time error.</summary>
    public void ReturnUnlessFaulted()
    {
        // value | -fault
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(OpCodes.Ldloc, _fault);
        _il.Emit(OpCodes.Neg);
        _il.Emit(OpCodes.Or);
        _il.Emit(OpCodes.Ret);
    }

    /// <summary>A word of the state.</summary>
    public void Word(int word)
    {
        if (_onlyWord is not null)
        {
            _il.Emit(OpCodes.Ldloc, _onlyWord);
            return;
        }
        _il.Emit(LoadState);
        _il.Emit(OpCodes.Ldc_I4, word * sizeof(ulong));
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

    /// <summary>
    /// The distance of a value from the start of its domain. A value outside is an error and counts as the start.
    /// </summary>
    public void Offset(Expr e, Domain domain)
    {
        Value(e);
        if (!domain.Encloses(e))
        {
            Constant(domain.Low);
            Constant(domain.High);
            _il.Emit(OpCodes.Ldloca, _fault);
            Call(typeof(Arithmetic), nameof(Arithmetic.Within));
        }
        Operate(OpCodes.Sub, domain.Low);
    }

    /// <summary>As <see cref="Tuples.Rank"/>.</summary>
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
                Read(_program.Cells[e.Cell]);
                break;
            case Op.Element:
                Element(e.Variable!, e.Operands);
                break;
            case Op.And or Op.Or:
                Junction(e);
                break;
            case Op.If:
                Conditional(e.Operands[0], e.Operands[1], e.Operands[2]);
                break;
            case var _ when Inference.OwnCheckCanFail(e):
                Checked(e);
                break;
            default:
                Unchecked(e);
                break;
        }
    }

    // Only an array with an empty axis has no cell here, and then the index has already set the fault.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe long ReadCell(long cell, Field[] cells, ulong* state) =>
        cell < cells.Length ? cells[cell].Read(state) : 0;

    private void Element(Variable array, Expr[] indices)
    {
        Rank(indices, array.Axes);
        Operate(OpCodes.Add, array.FirstCell);
        _il.Emit(LoadCells);
        _il.Emit(LoadState);
        Call(typeof(ExpressionEmitter), nameof(ReadCell));
    }

    private void Conditional(Expr test, Expr then, Expr otherwise)
    {
        var whenFalse = _il.DefineLabel();
        var end = _il.DefineLabel();
        Value(test);
        _il.Emit(OpCodes.Brfalse, whenFalse);
        Value(then);
        _il.Emit(OpCodes.Br, end);
        _il.MarkLabel(whenFalse);
        Value(otherwise);
        _il.MarkLabel(end);
    }

    // Runs of small operands are combined without a branch. One that can fault is evaluated only if it is needed.
    private void Junction(Expr e)
    {
        var (combine, branchIfDecided, decidedValue) =
            e.Op == Op.And ? (OpCodes.And, OpCodes.Brfalse, 0) : (OpCodes.Or, OpCodes.Brtrue, 1);
        var decided = _il.DefineLabel();
        var end = _il.DefineLabel();
        var runSize = 0L;
        foreach (var operand in e.Operands)
        {
            if (runSize > 0 && (operand.CanFault || runSize + operand.Size > BranchFreeSize))
            {
                _il.Emit(branchIfDecided, decided);
                runSize = 0;
            }
            Value(operand);
            if (runSize > 0)
                _il.Emit(combine);
            runSize += operand.Size;
        }
        _il.Emit(OpCodes.Br, end);
        _il.MarkLabel(decided);
        Constant(decidedValue);
        _il.MarkLabel(end);
    }

    private void Checked(Expr e)
    {
        _il.Emit(OpCodes.Ldc_I4, (int)e.Op);
        Array.ForEach(e.Operands, Value);
        if (e.Operands.Length == 1)
            Constant(0);
        _il.Emit(OpCodes.Ldloca, _fault);
        Call(typeof(Arithmetic), nameof(Arithmetic.Apply));
    }

    private void Unchecked(Expr e)
    {
        Array.ForEach(e.Operands, Value);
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

            // These are called as the methods that do them.
            case Op.Divide
            or Op.Modulo:
                Call(typeof(Arithmetic), e.Op.ToString());
                break;
            case Op.Min or Op.Max or Op.Abs:
                var parameters = Array.ConvertAll(e.Operands, _ => typeof(long));
                _il.Emit(OpCodes.Call, typeof(Math).GetMethod(e.Op.ToString(), parameters)!);
                break;
            default:
                Comparison(e.Op);
                break;
        }
    }

    // IL has three comparisons. The other three are their negations.
    private void Comparison(Op op)
    {
        _il.Emit(
            op switch
            {
                Op.Equal or Op.NotEqual => OpCodes.Ceq,
                Op.Less or Op.GreaterOrEqual => OpCodes.Clt,
                _ => OpCodes.Cgt,
            }
        );
        if (op is Op.NotEqual or Op.GreaterOrEqual or Op.LessOrEqual)
        {
            _il.Emit(OpCodes.Ldc_I4_0);
            _il.Emit(OpCodes.Ceq);
        }
        _il.Emit(OpCodes.Conv_U8);
    }
}
