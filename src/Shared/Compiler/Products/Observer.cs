using System.Runtime.CompilerServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// Works out the values of some ground expressions in a state, as one row of words. Threads may share it.
/// </summary>
internal sealed unsafe class Observer
{
    private readonly Expr[] _values;
    private readonly Field[] _fields;
    private readonly int _words;
    private readonly Routine _routine;
    private readonly BitMask _read;

    /// <exception cref="ModelException">Some value is too wide to work with.</exception>
    public Observer(LoweredModel model, Expr[] values)
    {
        var layout = new Layout(0);
        _values = values;
        _fields = Array.ConvertAll(values, value => layout.AddBits(value.Domain.Bits));
        _words = StateShape.Fixed(layout.Bits).Words;
        _routine = new Routine(Assemble(model));

        var read = new CellSet();
        Array.ForEach(values, read.AddReadsOf);
        _read = new BitMask(read.Cells.Select(cell => model.Cells[cell]));
    }

    /// <summary>False if the two states surely have the same values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayDiffer(ulong* first, ulong* second) => _read.DiffersBetween(first, second);

    /// <summary>Empty after a run-time error.</summary>
    /// <param name="buffer">Is emptied, and the row lies in it.</param>
    public ReadOnlySpan<ulong> RowIn(ulong* state, Successors buffer)
    {
        buffer.Clear();
        return _routine.Run(state, buffer) == RunTimeFault.Result ? [] : new Row(buffer.Targets, _words).Span;
    }

    /// <param name="values">Each in the domain of its expression.</param>
    public ulong[] RowOf(Datum[] values)
    {
        var row = new ulong[_words];
        fixed (ulong* words = row)
        {
            for (var i = 0; i < values.Length; i++)
                Packing.Write(words, _fields[i].Offset, _values[i].Domain, values[i]);
        }

        return row;
    }

    private Listing Assemble(LoweredModel model)
    {
        var code = new Assembler();
        var expressions = new ExpressionCode(code, model);
        var whole = new BitRun((long)_words * BitString.WordBits, 0, Region.Target);
        code.Reserve(1);
        code.Add(new Statement(StatementKind.Begin, (long)LabelId.Tau.Value));
        code.Scoped(() => code.Write(whole, 0, code.Join([], whole.Width)));
        foreach (var (value, field) in _values.Zip(_fields))
            code.Scoped(() => code.Write(whole, field.Offset, expressions.Fitted(value, value.Domain).Packed));

        code.Add(new Statement(StatementKind.Commit, 1));
        return code.Finish(result: 0, new RowFormat(Copied: 0, _words));
    }
}
