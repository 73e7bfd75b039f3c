using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// Whole records for one shard, as they lie in a batch. The word after them can be read.
/// <code>
/// | shard: 4 bytes | length: 4 bytes | records | up to a multiple of 8 bytes: anything |
/// </code>
/// </summary>
internal readonly unsafe struct Parcel(ShardId to, byte* records, int length)
{
    public const int HeaderBytes = 2 * sizeof(int);

    public ShardId To { get; } = to;

    /// <summary>What it takes in a batch.</summary>
    public int Bytes => HeaderBytes + ((length + sizeof(ulong) - 1) & -sizeof(ulong));

    public static Parcel At(byte* start) =>
        new(
            new ShardId(Unsafe.ReadUnaligned<int>(start)),
            start + HeaderBytes,
            Unsafe.ReadUnaligned<int>(start + sizeof(int))
        );

    /// <param name="scratch">One word, into which rows of one word are unpacked.</param>
    public RecordReader NewReader(ulong* scratch) => new(records, records + length, scratch);

    public void WriteTo(Span<byte> room)
    {
        MemoryMarshal.Write(room, To.Value);
        MemoryMarshal.Write(room[sizeof(int)..], length);
        new ReadOnlySpan<byte>(records, length).CopyTo(room[HeaderBytes..]);
    }
}
