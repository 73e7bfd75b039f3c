using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>
/// Writes a row as the bytes in which it differs from the one before, in the stored format. Neighbours in a log differ
/// in few. Each word is compared with the last that stood in its place, or with zero.
/// <code>
/// row:    | length in words: varint | a group for every 8 words |
/// group:  | which words differ: 1 byte | for each: | which bytes differ: 1 byte | their exclusive or | |
/// </code>
/// </summary>
internal sealed unsafe class RowDeltas
{
    private const int PerGroup = 8;

    private ulong[] _last = [];

    public static int MostBytes(int words) => Varint.MostBytes + (words * (sizeof(ulong) + 2));

    public byte* Write(Row row, byte* at)
    {
        var last = LastAs(row.Length);
        Varint.Write(ref at, (ulong)row.Length);
        for (var first = 0; first < row.Length; first += PerGroup)
        {
            var differing = at++;
            *differing = 0;
            for (var word = first; word < Math.Min(first + PerGroup, row.Length); word++)
            {
                if (row.Words[word] == last[word])
                    continue;

                *differing |= (byte)(1 << (word - first));
                at = WriteBytes(row.Words[word] ^ last[word], at);
                last[word] = row.Words[word];
            }
        }

        return at;
    }

    /// <summary>The row holds until the next is read.</summary>
    public ReadOnlySpan<ulong> Read(ref byte* at)
    {
        var row = LastAs((int)Varint.Read(ref at));
        for (var first = 0; first < row.Length; first += PerGroup)
        {
            for (uint words = *at++; words != 0; words &= words - 1)
            {
                ref var word = ref row[first + BitOperations.TrailingZeroCount(words)];
                for (uint bytes = *at++; bytes != 0; bytes &= bytes - 1)
                    word ^= (ulong)*at++ << (8 * BitOperations.TrailingZeroCount(bytes));
            }
        }

        return row;
    }

    // Which bytes are zero cannot be predicted, so each is written, and stays only if it is not.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* WriteBytes(ulong word, byte* at)
    {
        var nonZero = at++;
        var mask = 0;
        for (var place = 0; place < sizeof(ulong); place++, word >>= 8)
        {
            var stays = Unsafe.BitCast<bool, byte>((byte)word != 0);
            *at = (byte)word;
            at += stays;
            mask |= stays << place;
        }

        *nonZero = (byte)mask;
        return at;
    }

    private Span<ulong> LastAs(int length)
    {
        if (_last.Length < length)
            Array.Resize(ref _last, 2 * length);
        return _last.AsSpan(0, length);
    }
}
