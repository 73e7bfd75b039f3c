using System.Numerics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Calculus.Spaces;

/// <summary>A reusable buffer of transitions: their labels, and their target states back to back.</summary>
internal sealed unsafe class Successors
{
    private const long MostWords = 1 << 27;

    // Pinned for life, so the pointers into them hold until the next Reserve.
    private ulong[] _targets = [];
    private ulong[] _labels = [];
    private (int Entry, int Word)[] _seen = [];

    public ulong* Targets { get; private set; }

    public ulong* Labels { get; private set; }

    public int Count { get; set; }

    public int Words { get; set; }

    public void Clear() => Count = Words = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int count, long words)
    {
        if (Count + count > _labels.Length)
            Labels = Grow(ref _labels, Count + count);
        if (Words + words > _targets.Length)
            Targets = Grow(ref _targets, Words + words);
    }

    /// <summary>Appends a transition, and returns the place where the caller writes its target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Add(ulong label, int words)
    {
        Reserve(1, words);
        Labels[Count++] = label;
        Words += words;
        return Targets + Words - words;
    }

    public ulong* AddCopy(ulong label, ulong* state, int words)
    {
        var target = Add(label, words);
        for (var i = 0; i < words; i++)
            target[i] = state[i];
        return target;
    }

    /// <summary>Keeps the first of each group of equal transitions, from the given entry and its first word on.</summary>
    public void RemoveDuplicates(int firstEntry, int firstWord, StateShape shape)
    {
        if (Count - firstEntry < 2)
            return;
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)(Count - firstEntry) * 4);
        if (_seen.Length < size)
            _seen = new (int, int)[size];
        var seen = _seen.AsSpan(0, size);
        seen.Clear();
        var end = Count;
        var target = Targets + firstWord;
        (Count, Words) = (firstEntry, firstWord);
        for (var i = firstEntry; i < end; i++)
        {
            var (label, words) = (Labels[i], shape.WordsOf(target));
            var state = new ReadOnlySpan<ulong>(target, words);
            var slot = (int)(StateHash.Of(target, words) + label) & (size - 1);
            while (
                seen[slot].Entry != 0
                && !(
                    Labels[seen[slot].Entry - 1] == label
                    && state.SequenceEqual(new ReadOnlySpan<ulong>(Targets + seen[slot].Word, words))
                )
            )
                slot = (slot + 1) & (size - 1);
            if (seen[slot].Entry == 0)
            {
                if (Count != i)
                    state.CopyTo(new Span<ulong>(Targets + Words, words));
                Labels[Count++] = label;
                seen[slot] = (Count, Words);
                Words += words;
            }
            target += words;
        }
    }

    private static ulong* Grow(ref ulong[] array, long needed)
    {
        if (needed > MostWords)
            throw new LimitException("the successors of one state take more than the limit of 1 GB");
        var grown = GC.AllocateUninitializedArray<ulong>((int)Math.Clamp(needed * 2, 256, MostWords), pinned: true);
        array.CopyTo(grown, 0);
        array = grown;
        return (ulong*)Unsafe.AsPointer(ref grown[0]);
    }
}
