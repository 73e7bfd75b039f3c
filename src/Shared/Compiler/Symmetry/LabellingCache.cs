namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The latest labellings of one search, each by the hash of the state that it gave. Two that give the same state differ
/// by an automorphism.
/// </summary>
internal sealed class LabellingCache(int values)
{
    private const int Capacity = 256;

    private readonly ulong[] _hashes = new ulong[Capacity];

    // Each says which value got a label.
    private readonly int[]?[] _inverses = new int[Capacity][];
    private long _added;

    public void Clear() => _added = 0;

    /// <summary>The inverse of an earlier labelling with this hash. If there is none, this one is kept.</summary>
    public int[]? FindOrAdd(ulong hash, int[] labelling)
    {
        var known = _hashes.AsSpan(0, (int)Math.Min(_added, Capacity)).IndexOf(hash);
        if (known >= 0)
            return _inverses[known];

        var place = _added++ % Capacity;
        var inverse = _inverses[place] ??= new int[values];
        _hashes[place] = hash;
        for (var value = 0; value < values; value++)
            inverse[labelling[value]] = value;
        return null;
    }
}
