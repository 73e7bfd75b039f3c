using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>A set of pairs of a node and a state. Clearing costs only what was added, since a lasso takes many short searches.</summary>
internal sealed unsafe class PairSet(Arena arena, int nodes, long words)
{
    private readonly nint[] _sets = new nint[nodes];
    private readonly NativeList<nint> _usedWords = new(arena);

    /// <summary>False if it was there already.</summary>
    public bool Add(int node, uint state)
    {
        if (_sets[node] == 0)
            _sets[node] = (nint)arena.Allocate<ulong>(words);
        var set = (ulong*)_sets[node];
        if (set[state >> 6] == 0)
            _usedWords.Add((nint)(set + (state >> 6)));
        return Bits.Add(set, state);
    }

    public void Clear()
    {
        while (_usedWords.Count > 0)
            *(ulong*)_usedWords.Pop() = 0;
    }
}
