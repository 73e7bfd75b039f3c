using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using GlobalVars.Store.Databases;
using MessagePack;

namespace GlobalVars.Store.Events;

/// <summary>
/// An event as the bytes of a journal row. The checksum also covers the row's place, so a moved row counts as damaged.
/// <code>
/// | XXH3 of the rest: 8 bytes | format version: 1 byte | MessagePack |
/// </code>
/// </summary>
internal static class EventCodec
{
    public const byte Version = 1;

    private const int ChecksumBytes = sizeof(ulong);
    private const int HeaderBytes = ChecksumBytes + 1;

    // Enough for a small event, and for what a chunk has around its bytes.
    private const int UsualBytes = 256;

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions.Standard.WithSecurity(
        MessagePackSecurity.UntrustedData
    );

    public static byte[] Encode(string stream, long sequence, StoredEvent stored)
    {
        var payloadBytes = stored is Chunk chunk ? chunk.Bytes.Length : 0;
        var row = new ArrayBufferWriter<byte>(UsualBytes + payloadBytes);
        row.Write(new byte[ChecksumBytes]);
        row.Write([Version]);
        MessagePackSerializer.Serialize(row, stored, Options);
        return Seal(stream, sequence, row.WrittenSpan.ToArray());
    }

    /// <summary>Puts the checksum into a row.</summary>
    public static byte[] Seal(string stream, long sequence, byte[] row)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(row, Checksum(stream, sequence, row));
        return row;
    }

    /// <summary>Null if the row is damaged.</summary>
    /// <exception cref="StoreException">A newer version wrote the row.</exception>
    public static StoredEvent? Decode(string stream, long sequence, byte[] row)
    {
        var isIntact =
            row.Length > HeaderBytes && BinaryPrimitives.ReadUInt64LittleEndian(row) == Checksum(stream, sequence, row);
        if (!isIntact)
            return null;

        var version = row[ChecksumBytes];
        if (version > Version)
        {
            throw new StoreException(
                $"the store holds an event of format {version}, from a newer gvc; upgrade to read it"
            );
        }

        try
        {
            return MessagePackSerializer.Deserialize<StoredEvent>(row.AsMemory(HeaderBytes), Options);
        }
        catch (MessagePackSerializationException)
        {
            return null;
        }
    }

    private static ulong Checksum(string stream, long sequence, byte[] row)
    {
        var place = XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(stream), seed: sequence);
        return XxHash3.HashToUInt64(row.AsSpan(ChecksumBytes), seed: (long)place);
    }
}
