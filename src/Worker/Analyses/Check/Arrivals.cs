using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// The states at which one level of a search arrives, by the equation at which it enters them. They are taken out in
/// the order of the equations, so the path within a state does not depend on which batch came first.
/// </summary>
internal sealed class Arrivals(Arena arena)
{
    private readonly SortedDictionary<EquationId, NativeList<StateId>> _statesByEntry = [];
    private readonly Stack<NativeList<StateId>> _spareLists = new();

    public bool IsEmpty => _statesByEntry.Count == 0;

    public void Add(EquationId entry, StateId state)
    {
        if (!_statesByEntry.TryGetValue(entry, out var states))
        {
            states = _spareLists.TryPop(out var spare) ? spare : new NativeList<StateId>(arena);
            _statesByEntry[entry] = states;
        }

        states.Add(state);
    }

    /// <summary>Takes out up to so many states of the first equation.</summary>
    public void TakeSome(int most, Action<EquationId, StateId> enter)
    {
        var (entry, states) = _statesByEntry.First();
        for (var i = 0; i < most && !states.IsEmpty; i++)
            enter(entry, states.Pop());

        if (states.IsEmpty)
        {
            _statesByEntry.Remove(entry);
            _spareLists.Push(states);
        }
    }

    public void Clear()
    {
        foreach (var states in _statesByEntry.Values)
        {
            states.Clear();
            _spareLists.Push(states);
        }

        _statesByEntry.Clear();
    }
}
