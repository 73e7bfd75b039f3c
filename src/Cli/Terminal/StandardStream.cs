using GlobalVars.Store.Journals;

namespace GlobalVars.Cli.Terminal;

internal enum FailedWrites
{
    AreErrors,

    /// <summary>For messages: there is nowhere left to report that one is lost.</summary>
    AreIgnored,
}

/// <summary>Standard output or standard error, either of which may be full or closed.</summary>
internal sealed class StandardStream(Stream inner, FailedWrites failedWrites) : SequentialStream
{
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            inner.Write(buffer);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (failedWrites == FailedWrites.AreErrors)
                throw new StandardOutputException(e);
        }
    }

    public override void Flush() => inner.Flush();
}

internal sealed class StandardOutputException(Exception cause)
    : Exception($"cannot write to standard output: {cause.GetBaseException().Message}", cause);
