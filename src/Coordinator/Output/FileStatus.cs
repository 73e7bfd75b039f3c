using System.Runtime.InteropServices;

namespace GlobalVars.Coordinator.Output;

/// <summary>What Linux knows of a file beyond what .NET tells. Links are followed.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly unsafe partial struct FileStatus
{
    // From Linux's fcntl.h and stat.h. The fields are those of its struct statx.
    private const int CurrentFolder = -100;
    private const uint BasicFields = 0x7FF;
    private const ushort KindMask = 0xF000;
    private const ushort RegularFile = 0x8000;
    private const ushort Folder = 0x4000;
    private const ulong IsMountPoint = 0x2000;

    [FieldOffset(8)]
    private readonly ulong _attributes;

    [FieldOffset(16)]
    private readonly uint _links;

    [FieldOffset(20)]
    private readonly uint _user;

    [FieldOffset(24)]
    private readonly uint _group;

    [FieldOffset(28)]
    private readonly ushort _mode;

    /// <summary>Whether it is a pipe, a device or a socket. Elsewhere than on Linux only the name can tell.</summary>
    public static bool IsSpecial(string path)
    {
        // These name what a process has open, which may well be an ordinary file.
        string[] descriptors = ["/dev/fd/", "/dev/std", "/proc/"];
        if (descriptors.Any(prefix => path.StartsWith(prefix, StringComparison.Ordinal)))
            return true;

        return Of(path) is { } status
            ? (status._mode & KindMask) is not (RegularFile or Folder)
            : Path.GetDirectoryName(path) == "/dev" && File.Exists(path);
    }

    /// <summary>
    /// Whether a new file that is renamed over an old one, and is given its mode, differs from it in its content alone.
    /// </summary>
    public static bool CanReplace(string old, string fresh)
    {
        if (Of(old) is not { } theirs || Of(fresh) is not { } ours)
            return true;

        var hasOtherNames = theirs._links > 1 || (theirs._attributes & IsMountPoint) != 0;
        var hasSameOwner = theirs._user == ours._user && theirs._group == ours._group;
        return !hasOtherNames && hasSameOwner && !HasOwnAttributes(old);
    }

    private static FileStatus? Of(string path)
    {
        FileStatus status = default;
        return OperatingSystem.IsLinux() && Stat(CurrentFolder, path, flags: 0, BasicFields, &status) == 0
            ? status
            : null;
    }

    // Access lists and the user's own notes. A security label is given to every new file anyway.
    private static bool HasOwnAttributes(string path)
    {
        const int MostBytes = 1 << 16;

        var names = new byte[MostBytes];
        fixed (byte* start = names)
        {
            var listed = names.AsSpan(0, (int)Math.Max(0, ListAttributes(path, start, MostBytes)));
            return listed.IndexOf("user."u8) >= 0 || listed.IndexOf("system."u8) >= 0;
        }
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Stat(int folder, string path, int flags, uint fields, FileStatus* status);

    [LibraryImport("libc", EntryPoint = "listxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint ListAttributes(string path, byte* names, nuint bytes);
}
