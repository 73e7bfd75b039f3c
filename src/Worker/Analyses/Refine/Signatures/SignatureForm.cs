using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Signatures;

/// <summary>
/// How the states of a round are told apart: by a whole <see cref="Signature"/>, or by one word with a digest of it.
/// <code>
/// digested:  | block | digest of the steps |
/// </code>
/// </summary>
/// <param name="DigestBits">Zero for whole signatures.</param>
internal readonly record struct SignatureForm(int DigestBits)
{
    public static SignatureForm Whole => default;

    public StateShape Shape => this == Whole ? Signature.Shape : StateShape.Fixed(BitString.WordBits);

    /// <summary>The digest takes what the id of a block leaves of a word.</summary>
    public static SignatureForm Digested(FixedWidth block, int mostBits) =>
        new(Math.Min(mostBits, BitString.WordBits - (8 * block.Bytes)));

    /// <summary>Appends the signature of a state with these steps, which it may reorder.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Write(BlockId block, StepSet steps, RowBuffer into)
    {
        if (DigestBits == 0)
        {
            steps.Normalise();
            steps.Encode(block, into);
            return;
        }

        var digest = steps.Digest() >> (BitString.WordBits - DigestBits);
        *into.Reserve(1) = ((ulong)block.Value << DigestBits) | digest;
        into.Advance(rows: 1, words: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BlockId BlockAt(RowTable table, long position) =>
        DigestBits == 0
            ? Signature.At(table, position).Block
            : new BlockId((long)(table.Log.Word(position) >> DigestBits));
}
