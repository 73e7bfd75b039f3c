using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>What the search for cycles keeps for a state.</summary>
internal struct Placing
{
    /// <summary>No fair cycle leaves a class. Zero for a state that is no candidate.</summary>
    public ulong Class;

    /// <summary>Its colour, or the conditions that can be met from it, as the round has it.</summary>
    public ulong Value;
}

/// <summary>How a <see cref="Placing"/> is stored and sent.</summary>
internal readonly record struct PlacingFormat(FixedWidth Class, FixedWidth Value);

/// <summary>A <see cref="Placing"/> for each state, in no more bytes than the job needs. They start as zeros.</summary>
internal readonly unsafe struct Placings
{
    private readonly byte* _start;
    private readonly int _bytes;

    public Placings(Arena arena, long states, PlacingFormat format)
    {
        Format = format;
        _bytes = format.Class.Bytes + format.Value.Bytes;
        _start = arena.Allocate<byte>(states * _bytes).Start;
    }

    public PlacingFormat Format { get; }

    public Placing this[StateId state]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new() { Class = Format.Class.Read(ClassAt(state)), Value = Format.Value.Read(ValueAt(state)) };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetClass(StateId state, ulong ofClass) => Format.Class.Replace(ClassAt(state), ofClass);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetValue(StateId state, ulong value) => Format.Value.Replace(ValueAt(state), value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(StateId state)
    {
        Cache.Prefetch(ClassAt(state));
        Cache.Prefetch(ValueAt(state) + sizeof(ulong) - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* ClassAt(StateId state) => _start + ((long)state.Value * _bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* ValueAt(StateId state) => ClassAt(state) + Format.Class.Bytes;
}
