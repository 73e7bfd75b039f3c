using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using GlobalVars.Protocol.Store;
using MessagePack;

namespace GlobalVars.Protocol.Events;

/// <summary>
/// An event as the bytes of a journal row. The checksum also covers the row's place, so a moved row counts as damaged.
/// <code>
/// | XXH3 of the rest: 8 bytes | format version: 1 byte | MessagePack |
/// </code>
/// </summary>
internal static class EventCodec
{
    public const byte Version = 1;

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions.Standard.WithSecurity(
        MessagePackSecurity.UntrustedData
    );

    public static byte[] Encode(string stream, long sequence, StoredEvent stored)
    {
        var buffer = new ArrayBufferWriter<byte>(256);
        buffer.Write<byte>([0, 0, 0, 0, 0, 0, 0, 0, Version]);
        if (stored is Chunk chunk)
            buffer.GetSpan(chunk.Bytes.Length + 32);
        MessagePackSerializer.Serialize(buffer, stored, Options);
        return Seal(stream, sequence, buffer.WrittenSpan.ToArray());
    }

    public static byte[] Seal(string stream, long sequence, byte[] row)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(row, Checksum(stream, sequence, row));
        return row;
    }

    /// <summary>Null if the row is damaged.</summary>
    /// <exception cref="StoreException">A newer version wrote the row.</exception>
    public static StoredEvent? Decode(string stream, long sequence, byte[] row)
    {
        if (row.Length <= 9 || BinaryPrimitives.ReadUInt64LittleEndian(row) != Checksum(stream, sequence, row))
            return null;
        if (row[8] > Version)
            throw new StoreException(
                $"the store holds an event of format {row[8]}, from a newer gvc; upgrade to read it"
            );
        try
        {
            return MessagePackSerializer.Deserialize<StoredEvent>(row.AsMemory(9), Options);
        }
        catch (MessagePackSerializationException)
        {
            return null;
        }
    }

    private static ulong Checksum(string stream, long sequence, byte[] row) =>
        XxHash3.HashToUInt64(row.AsSpan(8), (long)XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(stream), sequence));
}
