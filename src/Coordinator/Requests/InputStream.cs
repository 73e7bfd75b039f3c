using System.IO.Compression;
using GlobalVars.Calculus;
using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Requests;

/// <summary>The content of an input, unpacked if it is in gzip. It is read once, so it may come from a pipe.</summary>
internal sealed class InputStream : SequentialStream
{
    private const int StartBytes = 4096;

    private readonly string _name;
    private readonly Stream _inner;
    private readonly ReadOnlyMemory<byte> _start;
    private ReadOnlyMemory<byte> _unreadOfStart;

    private InputStream(string name, Stream inner)
    {
        _name = name;
        _inner = inner;

        var start = new byte[StartBytes];
        var length = 0;
        while (length < StartBytes && ReadInner(start.AsSpan(length)) is > 0 and var count)
            length += count;

        _start = start.AsMemory(0, length);
        _unreadOfStart = _start;
    }

    public override bool CanRead => true;

    /// <summary>The first few thousand bytes, however far it has been read.</summary>
    public ReadOnlySpan<byte> Start => _start.Span;

    /// <param name="raw">Is closed with the result.</param>
    public static InputStream Open(string name, Stream raw)
    {
        var stream = new InputStream(name, raw);
        var isGzip = stream.Start is [0x1F, 0x8B, ..];
        return isGzip ? new InputStream(name, new GZipStream(stream, CompressionMode.Decompress)) : stream;
    }

    public override int Read(Span<byte> buffer)
    {
        if (_unreadOfStart.IsEmpty)
            return ReadInner(buffer);

        var count = Math.Min(buffer.Length, _unreadOfStart.Length);
        _unreadOfStart.Span[..count].CopyTo(buffer);
        _unreadOfStart = _unreadOfStart[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _inner.Dispose();

        base.Dispose(disposing);
    }

    // That a file which is cut off is an error, and not just shorter, takes the runtime's UseStrictValidation switch.
    private int ReadInner(Span<byte> buffer)
    {
        try
        {
            return _inner.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new ModelException("the gzip data is damaged or cut off", _name);
        }
    }
}
