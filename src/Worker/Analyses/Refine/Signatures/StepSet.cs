using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Signatures;

/// <summary>A reusable buffer in which the steps of a signature are put together.</summary>
internal sealed unsafe class StepSet(Arena arena)
{
    private const int MostForInsertionSort = 32;

    private readonly Scratch<BlockStep> _steps = new(arena);

    public Span<BlockStep> Steps => _steps.Span;

    public void Clear() => _steps.Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(BlockStep step) => _steps.Add(step);

    /// <summary>Adds so many steps, which the caller fills in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<BlockStep> Extend(int count)
    {
        var added = new Span<BlockStep>(_steps.Reserve(count), count);
        _steps.Advance(count);
        return added;
    }

    public void AddAll(Signature signature)
    {
        var at = signature.Body;
        var count = (int)Varint.Read(ref at);
        var steps = Extend(count);
        for (var i = 0; i < count; i++)
        {
            var label = new LabelId(Varint.Read(ref at));
            var target = new BlockId((long)Varint.Read(ref at));
            steps[i] = new BlockStep(label, target);
        }
    }

    /// <summary>Becomes the steps with these labels into the first block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Become(ReadOnlySpan<LabelId> labels)
    {
        Clear();
        var steps = Extend(labels.Length);
        for (var i = 0; i < labels.Length; i++)
            steps[i] = new BlockStep(labels[i], BlockId.First);
    }

    /// <summary>That is quicker than <see cref="Normalise"/>, and leaves them in any order.</summary>
    public void DropRepeats() => Digest();

    /// <summary>Drops the repeated steps, and returns a hash of the rest that does not depend on their order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Digest()
    {
        var mayRepeat = _steps.Count <= MostForInsertionSort;
        if (!mayRepeat)
            Normalise();

        // A step can be a repeat only if both of the bits that its hash names are set already.
        var steps = _steps.Span;
        var digest = 0UL;
        var (seenLow, seenHigh) = (0UL, 0UL);
        var kept = 0;
        foreach (var step in steps)
        {
            var hash = HashOf(step);
            var (lowBit, highBit) = (1UL << (int)hash, 1UL << (int)(hash >> 32));
            var unseenBits = (lowBit & ~seenLow) | (highBit & ~seenHigh);
            if (unseenBits == 0 && mayRepeat && IsAmong(step, steps[..kept]))
                continue;

            seenLow |= lowBit;
            seenHigh |= highBit;
            digest += hash;
            steps[kept++] = step;
        }

        _steps.Truncate(kept);
        return digest;
    }

    /// <summary>Sorts the steps and drops the repeated ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Normalise()
    {
        var steps = _steps.Span;
        if (steps.Length > MostForInsertionSort)
            steps.Sort();

        // An insertion sort, which on sorted steps only drops the repeats.
        var kept = 0;
        foreach (var step in steps)
        {
            var place = kept;
            while (place > 0 && step.IsBefore(steps[place - 1]))
                place--;

            var isRepeated = place > 0 && steps[place - 1] == step;
            if (isRepeated)
                continue;

            for (var i = kept; i > place; i--)
                steps[i] = steps[i - 1];
            steps[place] = step;
            kept++;
        }

        _steps.Truncate(kept);
    }

    /// <summary>Appends the steps to a buffer as a <see cref="Signature"/>. They must be normalised.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Encode(BlockId block, RowBuffer into)
    {
        Debug.Assert(IsNormalised(), "Equal signatures would get different rows.");
        var writer = Signature.Begin(into, block, numbers: 1 + (2L * _steps.Count));
        writer.Varint((ulong)_steps.Count);
        foreach (var step in Steps)
        {
            writer.Varint(step.Label.Value);
            writer.Varint((ulong)step.Target.Value);
        }

        Signature.End(into, writer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(BlockStep step)
    {
        var word = ((step.Label.Value + 1) * StateHash.GoldenRatio) + (ulong)step.Target.Value;
        return StateHash.Of(new Row(&word, 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsAmong(BlockStep step, ReadOnlySpan<BlockStep> others)
    {
        var isFound = false;
        foreach (var other in others)
            isFound |= (other.Label.Value == step.Label.Value) & (other.Target.Value == step.Target.Value);
        return isFound;
    }

    private bool IsNormalised()
    {
        var steps = Steps;
        for (var i = 1; i < steps.Length; i++)
        {
            if (!steps[i - 1].IsBefore(steps[i]))
                return false;
        }

        return true;
    }
}
