using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// A reusable buffer of transitions: their labels, and their target states back to back. A pointer into it does not
/// keep it alive.
/// </summary>
/// <param name="charge">
/// Told of the bytes by which the buffer is about to grow. It may refuse by throwing. Null asks the thread's budget.
/// </param>
internal sealed unsafe class Successors(Action<long>? charge = null)
{
    private const long FewestWords = 256;
    private const long MostWords = 1 << 27;

    private readonly Action<long> _charge = charge ?? WorkBudget.Require;

    // Pinned for life, so the pointers into them hold until the next Reserve.
    private ulong[] _targets = [];
    private ulong[] _labels = [];

    // The hash table of RemoveDuplicates.
    private Slot[] _seen = [];

    public ulong* Targets { get; private set; }

    public LabelId* Labels { get; private set; }

    public int Count { get; private set; }

    /// <summary>The length of all targets together.</summary>
    public int Words { get; private set; }

    /// <summary>Where the next transition goes.</summary>
    public Mark End => new(Count, Words);

    public void Clear() => Truncate(default);

    /// <summary>Drops the transitions from a mark on.</summary>
    public void Truncate(Mark end)
    {
        Debug.Assert(end.Count <= Count && end.Words <= Words);
        Count = end.Count;
        Words = end.Words;
    }

    /// <summary>Makes room for so many more transitions, with so many words of targets together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int count, long words)
    {
        if (Count + count > _labels.Length)
            Labels = (LabelId*)Grow(ref _labels, Count + count);
        if (Words + words > _targets.Length)
            Targets = Grow(ref _targets, Words + words);
    }

    /// <summary>Takes in transitions that were written straight into reserved room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int count, int words)
    {
        Count += count;
        Words += words;
        Debug.Assert(Count <= _labels.Length && Words <= _targets.Length, "Written past the reserved room.");
    }

    /// <summary>Appends a transition, and returns the place where the caller writes its target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Add(LabelId label, int words)
    {
        Reserve(1, words);
        var target = Targets + Words;
        Labels[Count] = label;
        Advance(1, words);
        return target;
    }

    /// <summary>Appends a transition whose target starts as a copy of a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* AddCopy(LabelId label, Row state)
    {
        var target = Add(label, state.Length);
        for (var i = 0; i < state.Length; i++)
            target[i] = state.Words[i];
        return target;
    }

    /// <summary>Keeps the first of each group of equal transitions, from a mark on.</summary>
    /// <param name="keptAs">
    /// Unless it is null, gets the new place of each transition, by its old place.
    /// </param>
    public void RemoveDuplicates(Mark from, StateShape shape, int* keptAs = null)
    {
        var end = Count;
        if (end - from.Count < 2 || SurelyDiffer(from, shape))
        {
            for (var i = from.Count; i < end && keptAs is not null; i++)
                keptAs[i] = i;
            return;
        }

        var seen = EmptyTable(end - from.Count);
        var slotMask = seen.Length - 1;
        var next = Targets + from.Words;
        Truncate(from);
        for (var i = from.Count; i < end; i++)
        {
            WorkBudget.CheckStop();
            var label = Labels[i];
            var target = shape.RowAt(next);
            next += target.Length;

            var slot = (int)(StateHash.Of(target) + label.Value) & slotMask;
            while (seen[slot].IsUsed && !Holds(seen[slot], label, target))
                slot = (slot + 1) & slotMask;
            if (keptAs is not null)
                keptAs[i] = seen[slot].IsUsed ? seen[slot].Ordinal - 1 : Count;
            if (seen[slot].IsUsed)
                continue;

            if (Count != i)
                target.Span.CopyTo(new Span<ulong>(Targets + Words, target.Length));
            Labels[Count] = label;
            seen[slot] = new Slot(Count + 1, Words);
            Advance(1, target.Length);
        }
    }

    /// <summary>
    /// Duplicates are rare, and a few transitions are quicker told apart by a weak sum each than by a hash table.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public bool SurelyDiffer(Mark from, StateShape shape)
    {
        const int MostCompared = 16;
        var count = Count - from.Count;
        if (count > MostCompared)
            return false;

        var sums = stackalloc ulong[MostCompared];
        var next = Targets + from.Words;
        var anyEqual = false;
        for (var i = 0; i < count; i++)
        {
            var sum = Labels[from.Count + i].Value * StateHash.GoldenRatio;
            for (var end = next + shape.WordsOf(next); next < end; next++)
                sum = BitOperations.RotateLeft(sum, 7) ^ *next;

            sums[i] = sum;
            for (var earlier = 0; earlier < i; earlier++)
                anyEqual |= sums[earlier] == sum;
        }

        return !anyEqual;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Holds(Slot slot, LabelId label, Row target) =>
        Labels[slot.Ordinal - 1] == label
        && target.Span.SequenceEqual(new Row(Targets + slot.FirstWord, target.Length).Span);

    // At most a quarter of it fills up.
    private Span<Slot> EmptyTable(int transitions)
    {
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)transitions * 4);
        if (_seen.Length < size)
        {
            _charge((long)(size - _seen.Length) * sizeof(Slot));
            _seen = new Slot[size];
        }
        var table = _seen.AsSpan(0, size);
        table.Clear();
        return table;
    }

    private ulong* Grow(ref ulong[] array, long needed)
    {
        if (needed > MostWords)
            throw new LimitException("the successors of one state take more than the limit of 1 GB");

        var length = Math.Clamp(needed * 2, FewestWords, MostWords);
        _charge((length - array.Length) * sizeof(ulong));
        var grown = GC.AllocateUninitializedArray<ulong>((int)length, pinned: true);
        array.CopyTo(grown, 0);
        array = grown;
        return (ulong*)Unsafe.AsPointer(ref grown[0]);
    }

    /// <summary>A place between two transitions: how many come before it, and their words.</summary>
    internal readonly record struct Mark(int Count, int Words);

    /// <summary>A transition that is kept. Its ordinal counts from 1, so that a zeroed slot is empty.</summary>
    private readonly record struct Slot(int Ordinal, int FirstWord)
    {
        public bool IsUsed => Ordinal != 0;
    }
}
