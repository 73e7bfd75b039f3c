using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Memory;

/// <summary>A <see cref="NativeLog"/> of values. Copies of it share the values.</summary>
internal readonly unsafe struct NativeList<T>(Arena arena)
    where T : unmanaged
{
    private readonly NativeLog _log = new(arena, sizeof(T));

    public long Count => _log.Count;

    public bool IsEmpty => Count == 0;

    public ref T Last => ref this[Count - 1];

    public ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref *(T*)_log[index];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value) => *(T*)_log.Append() = value;

    public T Pop()
    {
        var last = Last;
        _log.Truncate(Count - 1);
        return last;
    }

    public void Truncate(long count) => _log.Truncate(count);

    public void Clear() => Truncate(0);
}
