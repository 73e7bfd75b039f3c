using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>The subset construction, as far as it is asked for. Sets of states are numbered as they are met.</summary>
/// <param name="silent">If those are hidden, each set has all that they lead to, and no edge for them.</param>
internal sealed class Subsets(HeldGraph graph, SilentSteps silent)
{
    private readonly RowNumbers _sets = new();
    private readonly bool[] _isMember = new bool[graph.States];
    private readonly GrowingArray<ulong> _members = new();
    private readonly GrowingArray<ulong> _steps = new();

    public int Count => _sets.Count;

    /// <summary>The steps that it has looked at so far.</summary>
    public long Work { get; private set; }

    /// <summary>The states of a set, in order. They hold until another set is met.</summary>
    public ReadOnlySpan<ulong> this[int set] => _sets[set];

    public int StartingFrom(int state) => TargetsOf([new Edge(Edge.Tau, state)]);

    /// <summary>One for each label that some member has, in the order of the labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Edge> EdgesOf(int set)
    {
        WorkBudget.Check();
        _steps.Truncate(0);
        foreach (var state in _sets[set])
            _steps.AddAll(MemoryMarshal.Cast<Edge, ulong>(graph[(int)state]));

        Work += 1 + _steps.Count;
        _steps.MakeSet();

        var edges = new List<Edge>();
        for (var rest = MemoryMarshal.Cast<ulong, Edge>(_steps.Span); !rest.IsEmpty; )
        {
            var (label, count) = (rest[0].Label, 1);
            while (count < rest.Length && rest[count].Label == label)
                count++;

            if (silent == SilentSteps.Visible || label != Edge.Tau)
                edges.Add(new Edge(label, TargetsOf(rest[..count])));

            rest = rest[count..];
        }

        return edges;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int TargetsOf(ReadOnlySpan<Edge> edges)
    {
        _members.Truncate(0);
        foreach (var edge in edges)
            Include(edge.Target);

        for (var next = 0; silent == SilentSteps.Hidden && next < _members.Count; next++)
        {
            WorkBudget.CheckStop();
            var own = graph[(int)_members[next]];
            for (var i = 0; i < own.Length && own[i].IsSilent; i++)
                Include(own[i].Target);
        }

        foreach (var member in _members.Span)
            _isMember[member] = false;

        _members.Span.Sort();
        return _sets.Add(_members.Span);
    }

    private void Include(int state)
    {
        Work++;
        if (!_isMember[state])
            _members.Add((ulong)state);

        _isMember[state] = true;
    }
}
