using System.Diagnostics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code that notes which cells a step reads and writes, as bits in its row. It follows the order of
/// <see cref="Evaluation"/>, whatever short cuts the code for the values takes. All that it evaluates is known not to
/// fail, or else fails the step anyway.
/// </summary>
/// <param name="reads">A bit for each cell, as is the next.</param>
internal sealed class AccessCode(Assembler code, ExpressionCode expressions, BitRun reads, BitRun writes)
{
    public void Clear()
    {
        foreach (var bits in new[] { reads, writes })
            code.Scoped(() => code.Write(bits, 0, code.Join([], bits.Width)));
    }

    public void NoteWrite(Variable variable, Expr[] indices) =>
        Note(writes, expressions.Rank(indices, variable.Axes) + variable.FirstCell);

    /// <summary>What a statement does by itself, without those within it.</summary>
    public void NoteStatement(Term statement)
    {
        if (statement is not { Kind: TermKind.Store, Data: [var target, var value] })
        {
            Array.ForEach(statement.Data, NoteReads);
            return;
        }

        foreach (var e in Targets.IndicesOf(target).Append(value))
            NoteReads(e);

        Note(writes, CellOf(Targets.CellOf(target)));
    }

    public void NoteReads(Expr e)
    {
        if (e.ReadsGlobals)
            code.Scoped(() => code.Skippable(done => Follow(e, done)));
    }

    private void Follow(Expr e, Mark done)
    {
        void StopIf(Expr operand, bool decisive)
        {
            NoteReads(operand);
            code.JumpIf(decisive ? expressions.Number(operand) : !expressions.Number(operand), done);
        }

        switch (e.Op)
        {
            case Op.And or Op.Or:
                Array.ForEach(e.Operands, operand => StopIf(operand, decisive: e.Op == Op.Or));
                break;

            case Op.Forall
            or Op.Exists:
                NoteReads(e.Extent.Low);
                expressions.ForEach(e.Slot, e.Extent, _ => StopIf(e.Operands[2], decisive: e.Op == Op.Exists));
                break;

            case Op.Filter
            or Op.Gather
            or Op.Tabulate:
                NoteReads(e.Extent.Low);
                expressions.ForEach(e.Slot, e.Extent, _ => NoteReads(e.Operands[2]));
                break;

            case Op.If:
                NoteReads(e.Operands[0]);
                code.Either(
                    otherwise =>
                    {
                        expressions.Require(e.Operands[0], otherwise);
                        NoteReads(e.Operands[1]);
                    },
                    () => NoteReads(e.Operands[2])
                );
                break;

            case Op.Let:
                NoteReads(e.Operands[0]);
                expressions.With(e.Slot, expressions.Values.Keep(expressions.Value(e.Operands[0])), () =>
                    NoteReads(e.Operands[1])
                );
                break;

            default:
                Debug.Assert(!e.IsBinder, "All of its operands are taken to be evaluated.");
                Array.ForEach(e.Operands, NoteReads);
                if (e.Variable is not null)
                    Note(reads, CellOf(e));

                break;
        }
    }

    private Node CellOf(Expr read) =>
        read.Op == Op.Cell ? read.Cell : expressions.Rank(read.Operands, read.Variable!.Axes) + read.Variable.FirstCell;

    private void Note(BitRun cells, Node cell) => code.Write(cells, cell, new BitRun(1, 1));
}
