using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>Counts the transitions that take each step of the text. For one thread at a time.</summary>
internal sealed unsafe class StepCounter(StepMarks marks, int counters)
{
    private readonly ulong _labelMask = marks.LabelMask;

    // For the transitions of one state: their marked labels, and where each is once duplicates are gone.
    private ulong[] _marked = [];
    private int[] _keptAs = [];
    private readonly List<(int Transition, int Counter)> _taken = [];

    public StepMarks Marks => marks;

    public int Counters => counters;

    /// <summary>By counter. Null while nothing is to be counted.</summary>
    public long[]? Counts { get; set; }

    /// <summary>A wrapper sets it for a state whose steps are counted in another.</summary>
    public bool IsPaused { get; set; }

    /// <summary>Takes the marks off the transitions of one state, removes duplicates, and counts the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(Successors steps, Successors.Mark from, StateShape shape, bool mayRepeat)
    {
        var labels = new Span<ulong>(steps.Labels + from.Count, steps.Count - from.Count);
        var counts = IsPaused ? null : Counts;
        if (mayRepeat)
            Keep(labels);

        foreach (ref var label in labels)
        {
            foreach (var counter in counts is null ? [] : marks.CountersOf(label))
                counts![counter]++;

            label &= _labelMask;
        }

        if (mayRepeat && labels.Length > 1 && !steps.SurelyDiffer(from, shape))
            RemoveDuplicates(steps, from, shape, counts);
    }

    private void Keep(Span<ulong> labels)
    {
        if (_marked.Length < labels.Length)
            (_marked, _keptAs) = (new ulong[2 * labels.Length], new int[2 * labels.Length]);

        labels.CopyTo(_marked);
    }

    // A transition that takes one step in several ways has been counted too often.
    private void RemoveDuplicates(Successors steps, Successors.Mark from, StateShape shape, long[]? counts)
    {
        var before = steps.Count;
        fixed (int* keptAs = _keptAs)
            steps.RemoveDuplicates(from, shape, keptAs - from.Count);
        if (counts is null || steps.Count == before)
            return;

        _taken.Clear();
        for (var i = 0; i < before - from.Count; i++)
        {
            foreach (var counter in marks.CountersOf(_marked[i]))
                _taken.Add((_keptAs[i], counter));
        }

        var taken = CollectionsMarshal.AsSpan(_taken);
        taken.Sort();
        for (var i = 1; i < taken.Length; i++)
        {
            if (taken[i] == taken[i - 1])
                counts[taken[i].Counter]--;
        }
    }
}
