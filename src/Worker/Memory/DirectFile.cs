using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// A scratch file that bypasses the system's cache, where Linux and the file system allow for that. It is far larger
/// than the job's memory and is read from end to end, so in the cache it would only push out what others need.
/// Addresses, lengths and offsets are multiples of <see cref="Alignment"/>.
/// </summary>
internal sealed partial class DirectFile : IDisposable
{
    public const int Alignment = 4096;

    // From Linux's fcntl.h.
    private const int GetFlags = 3;
    private const int SetFlags = 4;

    private readonly ScratchFolder _folder;
    private readonly FileStream _file;
    private readonly SafeFileHandle _handle;

    /// <exception cref="Calculus.Bounds.LimitException">The folder cannot take it.</exception>
    public DirectFile(ScratchFolder folder)
    {
        _folder = folder;
        _file = folder.NewFile(length: 0);
        _handle = _file.SafeFileHandle;
        if (DirectFlag is { } direct)
            _ = Control(_handle, SetFlags, Control(_handle, GetFlags, 0) | direct);
    }

    private static int? DirectFlag =>
        !OperatingSystem.IsLinux() ? null
        : RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 0x4000
        : RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? 0x10000
        : null;

    /// <exception cref="Calculus.Bounds.LimitException">The folder cannot take the bytes.</exception>
    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        try
        {
            _folder.RequireRoom(bytes.Length);
            RandomAccess.Write(_handle, bytes, offset);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last of those is how .NET reports a file that has grown past the system's limit.
            throw _folder.Refusal(e, _file.Name);
        }
    }

    public void Read(Span<byte> bytes, long offset)
    {
        while (!bytes.IsEmpty)
        {
            var count = RandomAccess.Read(_handle, bytes, offset);
            if (count == 0)
                throw new IOException("a scratch file has been cut short");

            bytes = bytes[count..];
            offset += count;
        }
    }

    public void Dispose() => _file.Dispose();

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(SafeFileHandle file, int command, int argument);
}
