using System.Runtime.CompilerServices;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>Room for some pages of a <see cref="KeyFile"/>, aligned as a <see cref="DirectFile"/> needs it.</summary>
internal sealed unsafe class PageBuffer(int pages)
{
    public const int PageBytes = DirectFile.Alignment;

    private readonly byte[] _bytes = GC.AllocateArray<byte>((pages * PageBytes) + DirectFile.Alignment, pinned: true);

    public int Pages => pages;

    public byte* StartOf(long page)
    {
        var start = ((long)Unsafe.AsPointer(ref _bytes[0]) + DirectFile.Alignment - 1) & -DirectFile.Alignment;
        return (byte*)start + (page * PageBytes);
    }

    public Span<byte> Slice(long first, long count) => new(StartOf(first), checked((int)(count * PageBytes)));
}
