using GlobalVars.Protocol.Store;

namespace GlobalVars.Cli.Terminal;

/// <summary>Standard output or standard error, either of which may be full or closed.</summary>
/// <param name="isVital">Whether a failed write is an error. A lost message is none: there is nowhere left to report it.</param>
internal sealed class StandardStream(Stream inner, bool isVital) : SequentialStream
{
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            inner.Write(buffer);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (isVital)
                throw new StandardOutputException(e);
        }
    }

    public override void Flush() => inner.Flush();
}

internal sealed class StandardOutputException(Exception cause)
    : Exception($"cannot write to standard output: {cause.GetBaseException().Message}", cause);
