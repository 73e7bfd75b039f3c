using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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

    // So few transitions are quicker told apart by a vector of weak sums than by a hash table.
    private const int MostCompared = 16;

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
        if (Count - from.Count > MostCompared)
        {
            RemoveAmongMany(from, shape, keptAs);
        }
        else if (Count - from.Count > 1 && PossibleRepeats(from, shape) is not 0 and var suspects)
        {
            RemoveAmongFew(from, shape, suspects, keptAs);
        }
        else
        {
            for (var i = from.Count; i < Count && keptAs is not null; i++)
                keptAs[i] = i;
        }
    }

    /// <summary>If it is false, they may still all differ.</summary>
    public bool SurelyDiffer(Mark from, StateShape shape) =>
        Count - from.Count <= MostCompared && PossibleRepeats(from, shape) == 0;

    // A bit for each transition that has the same weak sum as an earlier one.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    private uint PossibleRepeats(Mark from, StateShape shape)
    {
        const int DroppedBits = 48;

        var count = Count - from.Count;
        var sums = stackalloc ushort[MostCompared];
        var next = Targets + from.Words;
        for (var i = 0; i < count; i++)
        {
            var sum = Labels[from.Count + i].Value * StateHash.GoldenRatio;
            for (var end = next + shape.WordsOf(next); next < end; next++)
                sum = BitOperations.RotateLeft(sum, 7) ^ *next;

            sums[i] = (ushort)((sum * StateHash.GoldenRatio) >> DroppedBits);
        }

        var allSums = Vector256.Load(sums);
        var repeats = 0u;
        for (var i = 0; i < count; i++)
        {
            var equal = Vector256.Equals(allSums, Vector256.Create(sums[i])).ExtractMostSignificantBits();
            var later = ~1u << i;
            repeats |= equal & later;
        }

        var used = (1u << count) - 1;
        return repeats & used;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveAmongFew(Mark from, StateShape shape, uint suspects, int* keptAs)
    {
        var end = Count;
        var next = Targets + from.Words;
        Truncate(from);
        for (var i = from.Count; i < end; i++, suspects >>= 1)
        {
            var target = shape.RowAt(next);
            next += target.Length;

            var place = (suspects & 1) == 0 ? Count : PlaceOf(Labels[i], target, from, shape);
            if (keptAs is not null)
                keptAs[i] = place;
            if (place == Count)
                MoveToEnd(Labels[i], target);
        }
    }

    // The end, if there is no such transition.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PlaceOf(LabelId label, Row target, Mark from, StateShape shape)
    {
        var (place, firstWord) = from;
        for (; place < Count && !IsAt(new Mark(place, firstWord), label, target); place++)
            firstWord += shape.WordsOf(Targets + firstWord);

        return place;
    }

    private void RemoveAmongMany(Mark from, StateShape shape, int* keptAs)
    {
        var end = Count;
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
            while (seen[slot].IsUsed && !IsAt(seen[slot].Place, label, target))
                slot = (slot + 1) & slotMask;

            if (!seen[slot].IsUsed)
            {
                seen[slot] = new Slot(Count + 1, Words);
                MoveToEnd(label, target);
            }

            if (keptAs is not null)
                keptAs[i] = seen[slot].Place.Count;
        }
    }

    // For a transition that lies at or beyond the end.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveToEnd(LabelId label, Row target)
    {
        for (var word = 0; word < target.Length; word++)
            Targets[Words + word] = target.Words[word];

        Labels[Count] = label;
        Advance(1, target.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAt(Mark place, LabelId label, Row target) =>
        Labels[place.Count] == label && target.IsAt(Targets + place.Words);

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

        public Mark Place => new(Ordinal - 1, FirstWord);
    }
}
