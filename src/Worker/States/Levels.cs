using System.Diagnostics;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>The first state of a breadth-first level in a shard's log. It is part of the stored format.</summary>
internal readonly record struct LevelStart(long Level, long First);

/// <summary>Where the breadth-first levels lie in a shard's log, which holds them in order.</summary>
internal sealed class Levels(Arena arena, StateTable states)
{
    /// <summary>Only of the levels that have a state on this shard.</summary>
    public NativeList<LevelStart> Starts { get; } = new(arena);

    public StateRange this[long level] => new(CountBefore(level), CountBefore(level + 1));

    /// <summary>The number of states in the levels before this one.</summary>
    public long CountBefore(long level)
    {
        // Mostly a shard has a state on every level.
        if ((ulong)level < (ulong)Starts.Count && Starts[level].Level == level)
            return Starts[level].First;

        var later = FirstStartPast(lastLevel: level - 1, lastState: long.MaxValue);
        return later < Starts.Count ? Starts[later].First : states.Count;
    }

    public long LevelOf(StateId state) => Starts[FirstStartPast(lastLevel: long.MaxValue, state.Value) - 1].Level;

    /// <summary>Records that a state just added, and those after it, belong to this level.</summary>
    public void Enter(long level, StateId added)
    {
        Debug.Assert(Starts.IsEmpty || Starts.Last.Level <= level, "States come out of the order of their levels.");
        if (Starts.IsEmpty || Starts.Last.Level < level)
            Starts.Add(new LevelStart(level, added.Value));
    }

    /// <summary>Puts the states after so many, if there are any, into this level. Returns their number.</summary>
    public long EnterAllAfter(long before, long level)
    {
        var added = states.Count - before;
        if (added > 0)
            Enter(level, new StateId((uint)before));
        return added;
    }

    // The place of the first start that lies past either bound.
    private long FirstStartPast(long lastLevel, long lastState)
    {
        var low = 0L;
        var high = Starts.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (Starts[middle].Level <= lastLevel && Starts[middle].First <= lastState)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }
}
