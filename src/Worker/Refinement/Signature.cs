using System.Runtime.InteropServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Refinement;

internal readonly record struct Pair(ulong Label, long Block) : IComparable<Pair>
{
    public bool IsBefore(Pair other) => Label < other.Label || (Label == other.Label && Block < other.Block);

    public int CompareTo(Pair other) =>
        IsBefore(other) ? -1
        : other.IsBefore(this) ? 1
        : 0;
}

/// <summary>
/// A reusable buffer for a set of (label, block) pairs. Encoded, it is a state of varying length for a state table.
/// <code>
/// | length in words: 4 bytes | block | number of pairs | (label, block) … | zeros |       all but the length are varints
/// </code>
/// </summary>
internal sealed unsafe class Signature
{
    private const int MostForInsertion = 32;

    private readonly List<Pair> _pairs = [];

    public ReadOnlySpan<Pair> Pairs => CollectionsMarshal.AsSpan(_pairs);

    public static long BlockOf(ulong* encoded)
    {
        var at = (byte*)encoded + sizeof(uint);
        return (long)Varint.Read(ref at);
    }

    public void Clear() => _pairs.Clear();

    public void Add(ulong label, long block) => _pairs.Add(new Pair(label, block));

    public void AddAll(ulong* encoded)
    {
        var at = (byte*)encoded + sizeof(uint);
        Varint.Read(ref at);
        for (var count = Varint.Read(ref at); count > 0; count--)
            Add(Varint.Read(ref at), (long)Varint.Read(ref at));
    }

    /// <summary>Sorts the pairs and drops the repeated ones.</summary>
    public void Normalise()
    {
        var pairs = CollectionsMarshal.AsSpan(_pairs);
        if (pairs.Length > MostForInsertion)
            pairs.Sort();
        var kept = 0;
        foreach (var pair in pairs)
        {
            var place = kept;
            while (place > 0 && pair.IsBefore(pairs[place - 1]))
                place--;
            if (place > 0 && pairs[place - 1] == pair)
                continue;
            for (var i = kept++; i > place; i--)
                pairs[i] = pairs[i - 1];
            pairs[place] = pair;
        }
        CollectionsMarshal.SetCount(_pairs, kept);
    }

    /// <summary>Appends the encoding to a buffer, with any number in the place of its label.</summary>
    public void Encode(long block, ulong payload, Successors into)
    {
        var most = 2 + ((_pairs.Count + 1) * 2 * Varint.MostBytes / 8);
        var start = (byte*)into.Add(payload, most);
        var at = start + sizeof(uint);
        Varint.Write(ref at, (ulong)block);
        Varint.Write(ref at, (ulong)_pairs.Count);
        foreach (var (label, target) in Pairs)
        {
            Varint.Write(ref at, label);
            Varint.Write(ref at, (ulong)target);
        }
        while ((at - start) % 8 != 0)
            *at++ = 0;
        *(uint*)start = (uint)((at - start) / 8);
        into.Words -= most - (int)*(uint*)start;
    }
}
