using System.Runtime.InteropServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>Compares states that are held as arrays, outside the kernels.</summary>
internal sealed class StateEquality : IEqualityComparer<ulong[]>
{
    public static readonly StateEquality Instance = new();

    public bool Equals(ulong[]? x, ulong[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(ulong[] state)
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(state.AsSpan()));
        return hash.ToHashCode();
    }
}
