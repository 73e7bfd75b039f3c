using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// The states at which one level of a search arrives, by the equation at which it enters them. They are taken out in
/// the order of the equations, so the path within a state does not depend on which batch came first.
/// </summary>
internal sealed class Arrivals(Arena arena, int equations)
{
    private readonly NativeList<StateId>?[] _statesByEntry = new NativeList<StateId>?[equations];
    private readonly PriorityQueue<int, int> _entriesInUse = new();
    private readonly Stack<NativeList<StateId>> _spareLists = new();

    public bool IsEmpty => _entriesInUse.Count == 0;

    public void Add(EquationId entry, StateId state)
    {
        ref var states = ref _statesByEntry[entry.Value];
        if (states is null)
        {
            states = _spareLists.TryPop(out var spare) ? spare : new NativeList<StateId>(arena);
            _entriesInUse.Enqueue(entry.Value, entry.Value);
        }

        states.Value.Add(state);
    }

    public (EquationId Entry, StateId State) Take()
    {
        var entry = _entriesInUse.Peek();
        var states = _statesByEntry[entry]!.Value;
        var state = states.Pop();
        if (states.IsEmpty)
        {
            _entriesInUse.Dequeue();
            _statesByEntry[entry] = null;
            _spareLists.Push(states);
        }

        return (new EquationId(entry), state);
    }

    public void Clear()
    {
        while (!IsEmpty)
            Take();
    }
}
