using System.Diagnostics;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Graphs;

internal enum EndingKind
{
    /// <summary>What the watcher has seen breaks its prop, however the run goes on.</summary>
    Violated,

    /// <summary>It does so if the run stops here, as it may.</summary>
    Stopped,

    /// <summary>Something that the watcher looks at is a run-time error.</summary>
    Faulty,
}

/// <summary>How a watcher has come to the end of a walk.</summary>
/// <param name="Watcher">Its number.</param>
/// <param name="State">The last of its own that it was in. Null if it was in none.</param>
/// <param name="Fault">The expression that fails. If it reads the next state, it does so across the last step.</param>
internal sealed record Ending(EndingKind Kind, int Watcher, int? State, Expr? Fault)
{
    /// <summary>Whether the run had stopped by then, so that its last state was also the next.</summary>
    public bool IsAtRest { get; init; }
}

/// <summary>A path through encoded states: one state more than labels.</summary>
internal sealed class Walk(ulong[] start)
{
    public List<ulong[]> States { get; } = [start];

    public List<LabelId> Labels { get; } = [];

    /// <summary>For those steps, by their places, at which it matters who takes them and how.</summary>
    public Dictionary<int, Claim> Claims { get; } = [];

    /// <summary>Once it is unwrapped: what the edges of <c>set</c> do, by their places.</summary>
    public Dictionary<int, CellUpdate[]> Updates { get; } = [];

    /// <summary>Once it is unwrapped: the source whose states it has.</summary>
    public int Side { get; init; }

    /// <summary>The number of steps before the loop, or null if it just ends.</summary>
    public int? LoopStart { get; set; }

    /// <summary>Once it is unwrapped. Null unless a watcher has ended it.</summary>
    public Ending? Ending { get; set; }

    public int Length => Labels.Count;

    public ulong[] Last => States[^1];

    public void Add(LabelId label, ulong[] target, Claim? claim = null)
    {
        if (claim is not null)
            Claims[Length] = claim;
        Labels.Add(label);
        States.Add(target);
    }

    public Walk Part(int firstStep, int steps)
    {
        var part = new Walk(States[firstStep]);
        part.Labels.AddRange(CollectionsMarshal.AsSpan(Labels).Slice(firstStep, steps));
        part.States.AddRange(CollectionsMarshal.AsSpan(States).Slice(firstStep + 1, steps));
        return part;
    }

    /// <param name="rest">Starts where this one ends.</param>
    public void Append(Walk rest)
    {
        Debug.Assert(rest.States[0].SequenceEqual(Last));
        foreach (var (place, claim) in rest.Claims)
            Claims[Length + place] = claim;

        States.AddRange(rest.States.Skip(1));
        Labels.AddRange(rest.Labels);
    }

    /// <summary>Turns it round. Paths are found from their ends.</summary>
    public Walk Reverse()
    {
        Debug.Assert(Claims.Count == 0);
        States.Reverse();
        Labels.Reverse();
        return this;
    }

    /// <summary>While the step into the loop is also its last step, lets the loop start one step sooner.</summary>
    /// <param name="isAlsoLast">Given the place of a step.</param>
    public void RollBack(int earliest, Predicate<int> isAlsoLast)
    {
        while (LoopStart is { } start && start > earliest && isAlsoLast(start - 1))
        {
            if (Claims.Remove(Length - 1, out var claim))
                Claims[start - 1] = claim;

            States.RemoveAt(States.Count - 1);
            Labels.RemoveAt(Labels.Count - 1);
            LoopStart--;
        }
    }
}
