using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// A set of states that still need work. They come out a word at a time, in sweeps from the last word to the first. So
/// memory is read in order, and what flows backwards mostly arrives before a state is taken.
/// </summary>
internal sealed class StateQueue(Arena arena, long words)
{
    private readonly NativeArray<ulong> _states = arena.Allocate<ulong>(words);

    // A bit for each word that has a state, in groups of 64 words.
    private readonly NativeArray<ulong> _usedWords = arena.Allocate<ulong>(Bits.WordsFor(words));
    private long _used;

    // The sweep goes on in this group, with these of its words.
    private long _group;
    private ulong _ahead;

    public bool IsEmpty => _used == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(StateId state) => Add(Bits.WordOf(state), Bits.Only(state));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long word, ulong states)
    {
        if (_states[word] == Bits.None && states != Bits.None)
        {
            _usedWords[word / Bits.PerWord] |= 1UL << (int)(word % Bits.PerWord);
            _used++;
        }

        _states[word] |= states;
    }

    public (long Word, ulong States) Take()
    {
        Debug.Assert(!IsEmpty);
        while ((_usedWords[_group] & _ahead) == Bits.None)
        {
            _group = (_group == 0 ? _usedWords.Length : _group) - 1;
            _ahead = Bits.All;
        }

        var place = BitOperations.Log2(_usedWords[_group] & _ahead);
        _usedWords[_group] ^= 1UL << place;
        _used--;

        // The same word may come again at once, as it does along a chain.
        _ahead = Bits.All >> (Bits.PerWord - 1 - place);

        var word = (_group * Bits.PerWord) + place;
        var states = _states[word];
        _states[word] = Bits.None;
        return (word, states);
    }
}
