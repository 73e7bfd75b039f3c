namespace GlobalVars.Cli.Terminal;

/// <summary>Standard output or standard error, either of which may be full or closed.</summary>
/// <param name="isVital">Whether a failed write is an error. A lost message is none: there is nowhere left to report it.</param>
internal sealed class StandardStream(Stream inner, bool isVital) : Stream
{
    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            inner.Write(buffer, offset, count);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (isVital) throw new StandardOutputException(e);
        }
    }

    public override void Flush() => inner.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}

internal sealed class StandardOutputException(Exception cause) : Exception($"cannot write to standard output: {cause.GetBaseException().Message}", cause);
