using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>A reusable buffer in which the steps of a signature are put together.</summary>
internal sealed unsafe class StepSet(Arena arena)
{
    private const int MostForInsertionSort = 32;

    private readonly Scratch<BlockStep> _steps = new(arena);

    public Span<BlockStep> Steps => _steps.Span;

    public void Clear() => _steps.Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(BlockStep step) => _steps.Add(step);

    public void AddAll(Signature signature)
    {
        var at = signature.Body;
        var count = (int)Varint.Read(ref at);
        var steps = _steps.Reserve(count);
        for (var i = 0; i < count; i++)
        {
            var label = new LabelId(Varint.Read(ref at));
            var target = new BlockId((long)Varint.Read(ref at));
            steps[i] = new BlockStep(label, target);
        }

        _steps.Advance(count);
    }

    /// <summary>Becomes the normalised steps with these labels into the first block.</summary>
    public void Become(ReadOnlySpan<LabelId> labels)
    {
        Clear();
        foreach (var label in labels)
            Add(new BlockStep(label, BlockId.First));
        Normalise();
    }

    /// <summary>Sorts the steps and drops the repeated ones.</summary>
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
