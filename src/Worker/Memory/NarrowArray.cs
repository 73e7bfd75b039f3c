using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Memory;

/// <summary>Numbers up to a bound, in just the bytes that it needs. They start as zeros.</summary>
internal readonly unsafe struct NarrowArray
{
    private readonly FixedWidth _width;
    private readonly NativeArray<byte> _bytes;

    public NarrowArray(Arena arena, long length, long largest)
    {
        _width = FixedWidth.UpTo((ulong)largest);
        _bytes = arena.Allocate<byte>(length * _width.Bytes);
    }

    public long this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (long)_width.Read(AddressOf(index));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => _width.Replace(AddressOf(index), (ulong)value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* AddressOf(long index)
    {
        Debug.Assert(index * _width.Bytes < _bytes.Length);
        return _bytes.Start + (index * _width.Bytes);
    }
}
