using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Some bits of a state. It lists only the words that have any, since a state may be wide.</summary>
internal sealed unsafe class BitMask
{
    private readonly (int Word, ulong Bits)[] _words;

    public BitMask(IEnumerable<Field> fields)
        : this(fields.Select(field => (field.Offset, (long)field.Bits))) { }

    public BitMask(IEnumerable<(long Offset, long Width)> runs)
    {
        var byWord = new SortedDictionary<int, ulong>();
        foreach (var (offset, width) in runs)
        {
            for (var at = offset; at < offset + width; )
            {
                var word = (int)(at / BitString.WordBits);
                var shift = (int)(at % BitString.WordBits);
                var taken = (int)Math.Min(BitString.WordBits - shift, offset + width - at);
                byWord[word] = byWord.GetValueOrDefault(word) | (BitString.Mask(taken) << shift);
                at += taken;
            }
        }

        _words = [.. byWord.Select(each => (each.Key, each.Value))];
    }

    public bool IsEmpty => _words.Length == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearIn(ulong* state)
    {
        foreach (var (word, bits) in _words)
            state[word] &= ~bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool DiffersBetween(ulong* a, ulong* b)
    {
        foreach (var (word, bits) in _words)
        {
            if (((a[word] ^ b[word]) & bits) != 0)
                return true;
        }

        return false;
    }

    /// <summary>Makes these bits of a copy like those of a state, and says whether any was not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CopyChanges(ulong* state, ulong[] copy)
    {
        var changes = 0UL;
        foreach (var (word, bits) in _words)
        {
            changes |= (copy[word] ^ state[word]) & bits;
            copy[word] = state[word];
        }

        return changes != 0;
    }

    /// <summary>A pseudo-random number that depends on these bits alone.</summary>
    public ulong HashOf(ulong* state)
    {
        var hash = 0UL;
        foreach (var (word, bits) in _words)
            hash = Mixing.Of(hash ^ (state[word] & bits));
        return hash;
    }
}
