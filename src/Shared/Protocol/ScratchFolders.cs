namespace GlobalVars.Protocol;

/// <summary>What <c>--scratch</c> comes to where it is not given.</summary>
internal static class ScratchFolders
{
    /// <summary>The system's folder for temporary files may lie in memory.</summary>
    public static string Usual => Directory.Exists("/var/tmp") ? "/var/tmp" : Path.GetTempPath();
}
