using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Writes words as the differences between them, which are short if the words are sorted. A difference is a varint with
/// its sign as the lowest bit. It is part of the stored format.
/// </summary>
internal static unsafe class DeltaCode
{
    public const int MostBytesPerWord = Varint.MostBytes;

    /// <summary>Returns the end of what it wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Write(ulong* words, int count, ulong previous, byte* at)
    {
        for (var i = 0; i < count; i++)
        {
            var difference = (long)(words[i] - previous);
            Varint.Write(ref at, (ulong)((difference << 1) ^ (difference >> 63)));
            previous = words[i];
        }

        return at;
    }

    /// <summary>Returns the end of what it read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Read(byte* at, int count, ulong previous, ulong* words)
    {
        for (var i = 0; i < count; i++)
        {
            var code = Varint.Read(ref at);
            previous += (code >> 1) ^ (0 - (code & 1));
            words[i] = previous;
        }

        return at;
    }
}
