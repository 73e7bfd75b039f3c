namespace GlobalVars.Compiler.Graphs;

/// <summary>Union-find on the numbers below a count. Each set is known by its least member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = new int[count];

    /// <summary>Makes each number a set of its own. This comes before any other call.</summary>
    public void Reset()
    {
        for (var number = 0; number < _parents.Length; number++)
            _parents[number] = number;
    }

    public int LeastWith(int number)
    {
        while (_parents[number] != number)
            number = _parents[number] = _parents[_parents[number]];
        return number;
    }

    public void Join(int a, int b)
    {
        var (ofA, ofB) = (LeastWith(a), LeastWith(b));
        _parents[Math.Max(ofA, ofB)] = Math.Min(ofA, ofB);
    }
}
