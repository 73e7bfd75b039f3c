namespace GlobalVars.Store.Databases;

internal static class FileSystems
{
    // Beside those that .NET knows to be on a network. Of one in user space nothing is known, so it counts too.
    private static readonly string[] SharedFormats =
    [
        "nfs",
        "cifs",
        "smb",
        "afs",
        "ceph",
        "lustre",
        "gpfs",
        "beegfs",
        "panfs",
        "gfs",
        "ocfs",
        "9p",
        "v9fs",
        "vboxsf",
        "virtiofs",
        "fuse",
    ];

    /// <summary>Whether other machines may have the files of this folder open.</summary>
    public static bool MayBeShared(string folder)
    {
        if (OperatingSystem.IsWindows() && folder.StartsWith(@"\\", StringComparison.Ordinal))
            return true;

        // Elsewhere than on Windows, any path stands for the file system that it lies on.
        var drive = new DriveInfo(folder);
        return drive.DriveType == DriveType.Network || IsSharedFormat(drive.DriveFormat);
    }

    private static bool IsSharedFormat(string format) =>
        SharedFormats.Any(shared => format.StartsWith(shared, StringComparison.OrdinalIgnoreCase));
}
