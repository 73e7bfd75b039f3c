using System.Runtime.InteropServices;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>Plain values and native arrays to and from a checkpoint, as they lie in memory: little-endian.</summary>
internal static unsafe class StreamExtensions
{
    // An array may be longer than a span can be.
    private const int PieceBytes = 1 << 20;

    public static void Put<T>(this Stream stream, T value)
        where T : unmanaged => stream.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T Get<T>(this Stream stream)
        where T : unmanaged
    {
        T value = default;
        stream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void PutAll<T>(this Stream stream, NativeArray<T> values)
        where T : unmanaged
    {
        for (var done = 0L; done < values.Length * sizeof(T); done += PieceBytes)
            stream.Write(PieceOf(values, done));
    }

    public static void Fill<T>(this Stream stream, NativeArray<T> values)
        where T : unmanaged
    {
        for (var done = 0L; done < values.Length * sizeof(T); done += PieceBytes)
            stream.ReadExactly(PieceOf(values, done));
    }

    private static Span<byte> PieceOf<T>(NativeArray<T> values, long firstByte)
        where T : unmanaged
    {
        var bytesLeft = (values.Length * sizeof(T)) - firstByte;
        return new Span<byte>((byte*)values.Start + firstByte, (int)Math.Min(PieceBytes, bytesLeft));
    }
}
