using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>A shard's part of the state space: its states in level order, and the means to expand them.</summary>
internal sealed unsafe class Graph
{
    public Graph(Arena arena, SharedTables shared, StateSpace space, ShardId self, Sharding sharding)
    {
        Self = self;
        Sharding = sharding;
        Codec = new StateCodec(shared.Shape);
        Shared = shared;
        Space = space;
        States = new StateTable(arena, shared);
        Levels = new Levels(arena, States);
        Successors = new Successors(arena.NewChildInMemory().Charge);
    }

    public ShardId Self { get; }

    public Sharding Sharding { get; }

    public StateCodec Codec { get; }

    public StateShape Shape => Codec.Shape;

    public SharedTables Shared { get; }

    public StateSpace Space { get; }

    /// <summary>That of the <see cref="Space"/>. Null unless the job counts coverage.</summary>
    public StepCounter? Counter { get; init; }

    public StateTable States { get; }

    public Levels Levels { get; }

    /// <summary>How many states exploration has expanded. They are the first of the log.</summary>
    public long Expanded { get; set; }

    /// <summary>The one buffer that rounds expand states into. Receiving a batch leaves it as it is.</summary>
    public Successors Successors { get; }

    /// <summary>Counts the steps of expanded states for coverage, until the result is disposed.</summary>
    public Counting CountFor(Tally tally)
    {
        Counter?.Counts = tally.Coverage ??= new long[Counter.Counters];
        return new Counting(Counter);
    }

    public bool Owns(ulong[] state) => Sharding.OwnerOf(state) == Self;

    /// <summary>
    /// Replaces <see cref="Successors"/> by those of a state. False if it evaluates a run-time error.
    /// </summary>
    public bool Expand(StateId state)
    {
        ulong scratch;
        Successors.Clear();
        return Space.Expand(States.Read(state, &scratch).Words, Successors);
    }

    /// <summary>The transitions of a state, which are valid until the next one is expanded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SuccessorCursor StepsOf(StateId state)
    {
        Expand(state);
        return new SuccessorCursor(Successors, Shape);
    }

    /// <summary>The labels in <see cref="Successors"/>.</summary>
    public ReadOnlySpan<LabelId> Labels => new(Successors.Labels, Successors.Count);

    /// <summary>The least label with which a state steps to the target, if there is one.</summary>
    public LabelId? LeastLabel(StateId source, ReadOnlySpan<ulong> target, LabelFilter among)
    {
        LabelId? least = null;
        var steps = StepsOf(source);
        while (steps.MoveNext())
        {
            var reachesTarget = steps.Target.Words[0] == target[0] && steps.Target.Span.SequenceEqual(target);
            if (!reachesTarget || !among.Matches(steps.Label))
                continue;

            if (least is null || steps.Label < least.Value)
                least = steps.Label;
        }

        return least;
    }

    internal readonly struct Counting(StepCounter? counter) : IDisposable
    {
        public void Dispose() => counter?.Counts = null;
    }
}
