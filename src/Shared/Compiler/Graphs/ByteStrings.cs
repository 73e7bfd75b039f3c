using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>Lets a dictionary be keyed by bytes, and be asked with a span.</summary>
internal sealed class ByteStrings : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
{
    // No input can be made to collide without knowing it.
    private static readonly ulong Seed = (ulong)Random.Shared.NextInt64();

    public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int GetHashCode(ReadOnlySpan<byte> alternate)
    {
        var hash = Seed + (ulong)alternate.Length;
        for (; alternate.Length >= sizeof(ulong); alternate = alternate[sizeof(ulong)..])
            hash = Mixing.Of(hash ^ MemoryMarshal.Read<ulong>(alternate));

        var tail = 0UL;
        foreach (var each in alternate)
            tail = (tail << 8) | each;

        return (int)Mixing.Of(hash ^ tail);
    }

    public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
}
