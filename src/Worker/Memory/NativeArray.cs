using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.Memory;

/// <summary>Values in an arena. Only a debug build checks the bounds. The default value is not allocated.</summary>
internal readonly unsafe struct NativeArray<T>(T* start, long length)
    where T : unmanaged
{
    public T* Start { get; } = start;

    public long Length { get; } = length;

    public bool IsAllocated => Start is not null;

    public ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((ulong)index < (ulong)Length);
            return ref Start[index];
        }
    }

    public ref T this[StateId state]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref this[state.Value];
    }
}
