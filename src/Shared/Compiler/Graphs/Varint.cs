using System.Numerics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>An unsigned number in seven bits to a byte, low bits first. A set top bit says that more follow.</summary>
internal static unsafe class Varint
{
    public const int MostBytes = 10;

    private const int BitsPerByte = 7;
    private const byte More = 0x80;
    private const byte Payload = 0x7F;

    public static int BytesFor(ulong value) => (BitOperations.Log2(value) / BitsPerByte) + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ref byte* at, ulong value)
    {
        for (; value >= More; value >>= BitsPerByte)
            *at++ = (byte)(value | More);
        *at++ = (byte)value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ref byte* at)
    {
        var value = 0UL;
        for (var shift = 0; ; shift += BitsPerByte)
        {
            var next = *at++;
            value |= (ulong)(next & Payload) << shift;
            if (next < More)
                return value;
        }
    }
}
