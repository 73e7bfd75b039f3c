using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// Emits the code that writes a rule's label and target to the next free entry of a <see cref="RuleChunk"/>.
/// </summary>
internal sealed class TransitionEmitter(ILGenerator il, ExpressionEmitter emit, PackedModel program)
{
    private static readonly OpCode LoadTargets = OpCodes.Ldarg_2;
    private static readonly OpCode LoadLabels = OpCodes.Ldarg_3;

    private readonly LocalBuilder _count = il.DeclareLocal(typeof(long));

    // The rank of a step's data without the last item, and the offset of that item in its domain.
    // For an assignment those are the place of the cell in its array, and the value as it is stored.
    private readonly LocalBuilder _leadingRank = il.DeclareLocal(typeof(long));
    private readonly LocalBuilder _lastOffset = il.DeclareLocal(typeof(long));

    public void LoadCount() => il.Emit(OpCodes.Ldloc, _count);

    /// <summary>Adds the top of the stack, 1 or 0, to the count. Only that makes the entry a transition.</summary>
    public void AddToCount()
    {
        LoadCount();
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, _count);
    }

    /// <summary>Evaluates a step's data, with any run-time error, and stores its label.</summary>
    public void StoreLabel(Step step)
    {
        if (step.IsFaultyCall)
            emit.SetFault();

        var (first, domains) = step.HasData ? program.Labels.RangeOf(step) : new LabelRange(LabelId.Tau, []);
        emit.Rank(step.Data.AsSpan(0, Math.Max(0, domains.Length - 1)), domains);
        il.Emit(OpCodes.Stloc, _leadingRank);
        if (domains.Length > 0)
            emit.Offset(step.Data[^1], domains[^1]);
        else
            emit.Constant(0);
        il.Emit(OpCodes.Stloc, _lastOffset);

        EntryAddress(LoadLabels, entryWords: 1, word: 0);
        emit.Constant((long)(step.Visibility == Visibility.Hidden ? LabelId.Tau : first).Value);
        if (step.Visibility == Visibility.Visible && domains.Length > 0)
        {
            il.Emit(OpCodes.Ldloc, _leadingRank);
            emit.Operate(OpCodes.Mul, (long)(ulong)domains[^1].Size);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldloc, _lastOffset);
            il.Emit(OpCodes.Add);
        }
        il.Emit(OpCodes.Stind_I8);
    }

    /// <summary>
    /// Stores the state after a rule. Call it after <see cref="StoreLabel"/>, which evaluates the data.
    /// </summary>
    public void StoreTarget(Rule rule)
    {
        var words = program.Shape.Words;
        if (words > 1)
        {
            EntryAddress(LoadTargets, words, word: 0);
            il.Emit(ExpressionEmitter.LoadState);
            il.Emit(OpCodes.Ldc_I4, words * sizeof(ulong));
            il.Emit(OpCodes.Cpblk);
        }

        Field? written = rule.Step.WrittenCell(program.Model) is { } cell ? program.Cells[cell] : null;
        foreach (var (word, flips) in FlipsByWord(rule, written))
        {
            EntryAddress(LoadTargets, words, word);
            emit.Word(word);
            emit.Operate(OpCodes.Xor, (long)flips);
            if (written is { } field && field.Word == word)
                ReplaceField(field);
            il.Emit(OpCodes.Stind_I8);
        }

        if (written is null && rule.Step.WrittenVariable(program.Model) is { } array)
            StoreElement(array);
    }

    // Only an array with an empty axis has no cell here, and then the index has already set the fault.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void WriteCell(ulong* target, Field[] cells, long cell, long offset)
    {
        if (cell < cells.Length)
            cells[cell].Write(target, cells[cell].Low + offset);
    }

    // The words to store, each with the bits that the moves flip in it. A move's source is known, so that is all it
    // takes.
    private Dictionary<int, ulong> FlipsByWord(Rule rule, Field? written)
    {
        var flips = new Dictionary<int, ulong> { [written?.Word ?? 0] = 0 };
        foreach (var move in rule.Moves)
        {
            var field = program.FieldOf(move);
            flips[field.Word] = flips.GetValueOrDefault(field.Word) | field.Place(move.From ^ move.To);
        }
        return flips;
    }

    private void ReplaceField(Field field)
    {
        emit.Operate(OpCodes.And, (long)~field.MaskInWord);
        il.Emit(OpCodes.Ldloc, _lastOffset);
        emit.Operate(OpCodes.Shl, field.Shift);
        il.Emit(OpCodes.Or);
    }

    private void StoreElement(Variable array)
    {
        EntryAddress(LoadTargets, program.Shape.Words, word: 0);
        il.Emit(ExpressionEmitter.LoadCells);
        il.Emit(OpCodes.Ldloc, _leadingRank);
        emit.Operate(OpCodes.Add, array.FirstCell);
        il.Emit(OpCodes.Ldloc, _lastOffset);
        emit.Call(typeof(TransitionEmitter), nameof(WriteCell));
    }

    // The address of a word of the next free entry of an output array.
    private void EntryAddress(OpCode loadArray, int entryWords, int word)
    {
        il.Emit(loadArray);
        LoadCount();
        emit.Operate(OpCodes.Mul, (long)entryWords * sizeof(ulong));
        emit.Operate(OpCodes.Add, (long)word * sizeof(ulong));
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }
}
