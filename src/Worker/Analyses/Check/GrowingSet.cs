using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>A set of states that takes memory only up to its last member, and so can follow a growing graph.</summary>
internal readonly struct GrowingSet(Arena arena)
{
    private readonly NativeList<ulong> _words = new(arena);

    public ulong this[long word] => word < _words.Count ? _words[word] : Bits.None;

    public void Add(StateId state) => Add(Bits.WordOf(state), Bits.Only(state));

    public void Add(long word, ulong states)
    {
        if (states == Bits.None)
            return;

        while (_words.Count <= word)
            _words.Add(Bits.None);
        _words[word] |= states;
    }
}
