using System.Diagnostics;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;

namespace GlobalVars.Compiler.Graphs;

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

    public void RemoveLastStep()
    {
        States.RemoveAt(States.Count - 1);
        Labels.RemoveAt(Labels.Count - 1);
    }
}
