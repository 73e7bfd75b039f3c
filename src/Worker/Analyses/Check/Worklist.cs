using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// For each equation of a <see cref="Propagation"/>, a set of states that still need work. They are taken out a word at
/// a time, and only words that have a state are ever looked at.
/// </summary>
internal sealed class Worklist(Arena arena, int members, long words)
{
    private readonly NativeArray<ulong>[] _sets = new NativeArray<ulong>[members];
    private readonly NativeList<UsedWord> _usedWords = new(arena);

    public bool IsEmpty => _usedWords.IsEmpty;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int member, long word, ulong states)
    {
        if (states == Bits.None)
            return;

        ref var set = ref _sets[member];
        if (!set.IsAllocated)
            set = arena.Allocate<ulong>(words);

        if (set[word] == Bits.None)
            _usedWords.Add(new UsedWord(member, (uint)word));
        set[word] |= states;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Work Take()
    {
        var used = _usedWords.Pop();
        ref var states = ref _sets[used.Member][used.Word];
        Debug.Assert(states != Bits.None);

        var work = new Work(used.Member, used.Word, states);
        states = Bits.None;
        return work;
    }

    /// <summary>Some states of one word, for one equation.</summary>
    internal readonly record struct Work(int Member, long Word, ulong States);

    private readonly record struct UsedWord(int Member, uint Word);
}
