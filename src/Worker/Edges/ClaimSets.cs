using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

/// <summary>A set of claims, as the shard of an edge's source numbers it. The default is the empty set.</summary>
internal readonly record struct ClaimSetId(uint Value)
{
    public const int Bytes = 3;

    public static FixedWidth Width
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Bytes);
    }
}

/// <summary>
/// Expands states with their claims. Several steps can have one label and target, so a transition has a set of claims.
/// Each set is an earlier one with one more claim.
/// </summary>
internal sealed unsafe class ClaimSets
{
    private const int MostSets = 1 << (8 * ClaimSetId.Bytes);

    private readonly Graph _graph;
    private readonly ClaimSpace _claims;
    private readonly StateSpace _space;
    private readonly Scratch<int> _keptAs;
    private readonly Scratch<ClaimSetId> _setsByPlace;

    // By number: the sets with just that claim. Any other is looked up by its two parts.
    private readonly NativeList<ClaimSetId> _singletons;
    private readonly WordMap<ClaimSetId> _larger;
    private readonly NativeList<Extension> _sets;

    public ClaimSets(Arena arena, Graph graph, JobProgram program)
    {
        _graph = graph;
        (_claims, _space) = program.NewClaimSpace();
        _keptAs = new Scratch<int>(arena);
        _setsByPlace = new Scratch<ClaimSetId>(arena);
        _singletons = new NativeList<ClaimSetId>(arena);
        _larger = new WordMap<ClaimSetId>(arena);
        _sets = new NativeList<Extension>(arena);
        _sets.Add(default);
    }

    /// <summary>The claims that this shard has met.</summary>
    public List<Claim> Known => _claims.Known;

    /// <summary>Of a transition of the state that <see cref="TransitionsOf"/> was last asked about.</summary>
    public ClaimSetId At(int place) => _setsByPlace.Start[place];

    /// <summary>As <see cref="Graph.StepsOf"/>, but perhaps in another order.</summary>
    public SuccessorCursor TransitionsOf(StateId state)
    {
        var successors = Expand(state);
        var steps = successors.Count;
        var keptAs = _keptAs.Reserve(steps + 1);
        successors.RemoveDuplicates(default, _graph.Shape, keptAs);

        var sets = _setsByPlace.Reserve(steps + 1);
        new Span<ClaimSetId>(sets, successors.Count).Clear();
        var made = CollectionsMarshal.AsSpan(_claims.Made);
        for (var step = 0; step < made.Length; step++)
            sets[keptAs[step]] = With(sets[keptAs[step]], made[step]);

        return new SuccessorCursor(successors, _graph.Shape);
    }

    /// <summary>Each step by itself, without the edges of <c>set</c>.</summary>
    public List<ClaimedStep> StepsOf(StateId state)
    {
        var cursor = new SuccessorCursor(Expand(state), _graph.Shape);
        var steps = new List<ClaimedStep>();
        while (steps.Count < _claims.Made.Count && cursor.MoveNext())
            steps.Add(new ClaimedStep(cursor.Label, cursor.Target.ToArray(), Known[_claims.Made[cursor.Place]]));

        return steps;
    }

    /// <summary>For each set, the union of some bits of its claims.</summary>
    public NativeArray<ulong> Unions(Arena arena, Func<Claim, ulong> bitsOf)
    {
        var byClaim = Known.ConvertAll(claim => bitsOf(claim));
        var unions = arena.Allocate<ulong>(_sets.Count);
        for (var set = 1; set < _sets.Count; set++)
            unions[set] = unions[_sets[set].Rest.Value] | byClaim[_sets[set].Claim];

        return unions;
    }

    private Successors Expand(StateId state)
    {
        ulong scratch;
        _claims.Made.Clear();
        _graph.Successors.Clear();
        _space.Expand(_graph.States.Read(state, &scratch).Words, _graph.Successors);
        return _graph.Successors;
    }

    private ClaimSetId With(ClaimSetId rest, int claim)
    {
        while (_singletons.Count <= claim)
            _singletons.Add(default);

        ref var set = ref rest == default
            ? ref _singletons[claim]
            : ref _larger.GetOrAdd(((ulong)rest.Value << 32) + (uint)claim, default);
        if (set != default)
            return set;
        if (_sets.Count == MostSets)
            throw new LimitException(
                "the transitions of one shard have too many different sets of claims; use more --shards"
            );

        _sets.Add(new Extension(rest, claim));
        return set = new ClaimSetId((uint)_sets.Count - 1);
    }

    private readonly record struct Extension(ClaimSetId Rest, int Claim);
}
