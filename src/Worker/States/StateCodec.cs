using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>States as bytes, in batches and checkpoints: one word in just the bytes that it needs, and longer ones as they are.</summary>
internal readonly unsafe struct StateCodec(StateShape shape)
{
    public StateShape Shape { get; } = shape;

    public Narrow Word { get; } = new(shape.IsOneWord ? (shape.Bits + 7) / 8 : 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref byte* at, ulong* state, int words)
    {
        var start = at;
        for (var i = 0; i < words; i++)
            Unsafe.WriteUnaligned(start + (i * 8), state[i]);
        at = start + (words * Word.Bytes);
    }

    /// <summary>Appends the next state to a buffer, with any number in the place of its label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ref byte* at, ulong payload, Successors into)
    {
        var words = Shape.WordsOf((ulong*)at);
        var state = into.Add(payload, words);
        for (var i = 0; i < words; i++)
            state[i] = Word.Read(ref at);
    }

    /// <summary>The states of a batch that holds nothing else. Longer ones are used where they lie.</summary>
    public ulong* ReadAll(byte* at, byte* end, Successors scratch, out int count)
    {
        if (!Shape.IsOneWord)
        {
            count = 0;
            for (var state = (ulong*)at; state < end; state += Shape.WordsOf(state))
                count++;
            return (ulong*)at;
        }
        var (word, states) = (Word, count = (int)(end - at) / Word.Bytes);
        scratch.Clear();
        scratch.Reserve(0, states);
        var words = scratch.Targets;
        for (var i = 0; i < states; i++)
            words[i] = word.At(at + (i * word.Bytes));
        return words;
    }
}
