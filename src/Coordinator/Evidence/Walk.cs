using System.Diagnostics;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>A path through encoded states: one state more than labels.</summary>
internal sealed class Walk(ulong[] start)
{
    public List<ulong[]> States { get; } = [start];

    public List<LabelId> Labels { get; } = [];

    /// <summary>For those steps, by their places, at which it matters who takes them and how.</summary>
    public Dictionary<int, Claim> Claims { get; } = [];

    public int Length => Labels.Count;

    public ulong[] Last => States[^1];

    /// <param name="stepsBack">From the last to the first, each as its source and its label.</param>
    public static Walk EndingIn(ulong[] end, IEnumerable<(ulong[] Source, LabelId Label)> stepsBack)
    {
        var walk = new Walk(end);
        foreach (var (source, label) in stepsBack)
        {
            walk.States.Add(source);
            walk.Labels.Add(label);
        }

        walk.States.Reverse();
        walk.Labels.Reverse();
        return walk;
    }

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

    public void RemoveLastStep()
    {
        States.RemoveAt(States.Count - 1);
        Labels.RemoveAt(Labels.Count - 1);
    }
}
