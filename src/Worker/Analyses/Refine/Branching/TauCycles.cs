using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>
/// Finds the strongly connected components of the <c>tau</c> steps, by colouring (Orzan). Each component has one
/// <i>leader</i>, and its other states are its <i>members</i>. A state on no cycle is its own leader.
/// <para>
/// A pass gives each open state a random rank. Then each takes as its <i>colour</i> the highest-ranking state that it
/// can reach. A state that is its own colour is a leader, and what it reaches within its colour can also reach it, and
/// so is its component. A component never has two colours, so the next pass looks only at steps within one colour,
/// now called a <i>region</i>. As in quicksort, the regions shrink fast whatever the graph's shape.
/// </para>
/// </summary>
internal sealed class TauCycles(Arena arena, Graph graph, InEdges<PlaceTag> inEdges)
{
    // By state. The colour of one that is no longer open is its leader.
    private readonly NativeArray<GlobalStateId> _colours = arena.Allocate<GlobalStateId>(graph.States.Count);
    private readonly NativeArray<GlobalStateId> _regions = arena.Allocate<GlobalStateId>(graph.States.Count);
    private readonly NativeArray<Mark> _marks = arena.Allocate<Mark>(graph.States.Count);
    private readonly NativeArray<uint> _members = arena.Allocate<uint>(graph.States.Count);

    private readonly NativeArray<bool> _hasSelfLoop = arena.Allocate<bool>(graph.States.Count);

    // The states that have to tell their neighbours their colour.
    private readonly NativeList<StateId> _queue = new(arena);

    private ulong _pass;

    private enum Mark : byte
    {
        Open,
        OpenAndQueued,
        InComponent,
    }

    public bool HasQueued => !_queue.IsEmpty;

    public GlobalStateId LeaderOf(StateId state) => _colours[state];

    public bool IsLeader(StateId state) => _colours[state] == graph.Sharding.Global(graph.Self, state);

    public uint MembersOf(StateId leader) => _members[leader];

    /// <summary>Whether it leads a component with a cycle, if only a self-loop.</summary>
    public bool LeadsCycle(StateId state) => IsLeader(state) && (_members[state] > 0 || _hasSelfLoop[state]);

    /// <summary>The first pass comes by every <c>tau</c> step.</summary>
    public void NoteStep(GlobalStateId source, StateId target) =>
        _hasSelfLoop[target] |= source == graph.Sharding.Global(graph.Self, target);

    public Round StartPass()
    {
        _pass++;
        var states = graph.States.All;
        var open = 0L;

        bool StartSlice()
        {
            foreach (var state in states.Take(Round.Slice))
            {
                if (_marks[state] == Mark.InComponent)
                    continue;

                _regions[state] = _colours[state];
                Paint(state, graph.Sharding.Global(graph.Self, state));
                open++;
            }

            return states.HasMore;
        }

        return Round.InSlices(StartSlice, () => new OpenStates(open));
    }

    public Round SpreadColours() => new ColourRound(this, inEdges, graph.Sharding);

    public Round ClaimComponents() => new ClaimRound(this, graph);

    public Round CountMembers() => new MembersRound(this, graph);

    public StateId TakeQueued()
    {
        var state = _queue.Pop();
        if (_marks[state] == Mark.OpenAndQueued)
            _marks[state] = Mark.Open;

        return state;
    }

    /// <summary>What a state tells one that has a <c>tau</c> step to it.</summary>
    public ColourOffer OfferOf(StateId state, StateId predecessor) =>
        new(predecessor, _regions[state], _colours[state]);

    public void Consider(ColourOffer offer)
    {
        var state = offer.State;
        var isInRegion = _marks[state] != Mark.InComponent && _regions[state] == offer.Region;
        if (isInRegion && RankOf(offer.Colour) > RankOf(_colours[state]))
            Paint(state, offer.Colour);
    }

    /// <summary>The leader reaches this state, which is in its component if it has the leader as its colour.</summary>
    public void Claim(StateId state, GlobalStateId leader)
    {
        if (_marks[state] == Mark.InComponent || _colours[state] != leader)
            return;

        _marks[state] = Mark.InComponent;
        _queue.Add(state);
    }

    public void AddMember(StateId leader) => _members[leader]++;

    // The hash of one word is a permutation, so no two states have the same rank.
    private ulong RankOf(GlobalStateId state) => StateHash.Of(state.Value + (_pass * StateHash.GoldenRatio));

    private void Paint(StateId state, GlobalStateId colour)
    {
        _colours[state] = colour;
        if (_marks[state] == Mark.OpenAndQueued)
            return;

        _marks[state] = Mark.OpenAndQueued;
        _queue.Add(state);
    }
}
