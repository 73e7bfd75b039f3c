using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>What is known of a state's place on the path that some function takes from it.</summary>
internal enum CyclePlace
{
    /// <summary>It is on no cycle, or some other state of its cycle has a lower rank.</summary>
    NotLeader,

    /// <summary>It is on a cycle, and no state of that has a lower rank.</summary>
    Leader,

    /// <summary>The path is too long to tell.</summary>
    Unknown,
}

/// <summary>
/// Finds a <i>leader</i> on each cycle of a function on states, knowing nothing but the state that it is asked about.
/// It follows the function until it is back, or meets a lower rank. Ranks are pseudo-random, so on a path of n states
/// that takes about ln n steps, as in Knuth's way to permute an array in place. For one thread at a time.
/// </summary>
internal abstract unsafe class Lookahead(StateShape shape, int mostSteps)
{
    private readonly ulong[] _current = new ulong[shape.Words];
    private readonly ulong[] _landmark = new ulong[shape.Words];

    /// <param name="next">What the function makes of the state.</param>
    protected CyclePlace PlaceOf(ulong* state, ulong* next)
    {
        var start = shape.RowAt(state).Span;
        var rank = RankOf(state);
        start.CopyTo(_landmark);
        shape.RowAt(next).Span.CopyTo(_current);
        fixed (ulong* current = _current)
        {
            for (var steps = 1; steps <= mostSteps; steps++)
            {
                WorkBudget.CheckStop();
                if (start.SequenceEqual(_current))
                    return CyclePlace.Leader;

                // The path may run into a cycle that the state is not on. Brent's method sees that at a landmark.
                if (RankOf(current) < rank || _landmark.AsSpan().SequenceEqual(_current))
                    return CyclePlace.NotLeader;
                if (int.IsPow2(steps))
                    _current.CopyTo(_landmark, 0);
                if (!TryAdvance(current))
                    return CyclePlace.NotLeader;
            }
        }

        return CyclePlace.Unknown;
    }

    protected abstract ulong RankOf(ulong* state);

    /// <summary>Replaces a state by what the function makes of it. False if the path ends there.</summary>
    protected abstract bool TryAdvance(ulong* state);
}
