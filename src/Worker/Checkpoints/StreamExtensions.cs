using System.Runtime.InteropServices;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>Plain values and native memory to and from a checkpoint's stream, as they lie in memory: little-endian.</summary>
internal static unsafe class StreamExtensions
{
    private const int Piece = 1 << 20;

    public static void Put<T>(this Stream stream, T value)
        where T : unmanaged => stream.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T Get<T>(this Stream stream)
        where T : unmanaged
    {
        T value = default;
        stream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void PutBytes(this Stream stream, byte* bytes, long count)
    {
        for (var done = 0L; done < count; done += Piece)
            stream.Write(new ReadOnlySpan<byte>(bytes + done, (int)Math.Min(Piece, count - done)));
    }

    public static void GetBytes(this Stream stream, byte* bytes, long count)
    {
        for (var done = 0L; done < count; done += Piece)
            stream.ReadExactly(new Span<byte>(bytes + done, (int)Math.Min(Piece, count - done)));
    }
}
