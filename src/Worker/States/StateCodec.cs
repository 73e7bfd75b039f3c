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
        for (var i = 0; i < words; i++) Word.Write(ref at, state[i]);
    }

    /// <summary>Appends the next state to a buffer, with any number in the place of its label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ref byte* at, ulong payload, Successors into)
    {
        var words = Shape.WordsOf((ulong*)at);
        var state = into.Add(payload, words);
        for (var i = 0; i < words; i++) state[i] = Word.Read(ref at);
    }

    /// <summary>Replaces a buffer's states by those of a batch that holds nothing else. The labels mean nothing.</summary>
    public void ReadAll(byte* at, byte* end, Successors into)
    {
        into.Clear();
        if (!Shape.IsOneWord)
        {
            while (at < end) Read(ref at, 0, into);
            return;
        }
        var (word, count) = (Word, (int)(end - at) / Word.Bytes);
        into.Reserve(count, count);
        var targets = into.Targets;
        for (var i = 0; i < count; i++) targets[i] = word.Read(ref at);
        into.Count = into.Words = count;
    }
}
