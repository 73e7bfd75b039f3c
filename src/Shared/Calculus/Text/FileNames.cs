namespace GlobalVars.Calculus.Text;

internal static class FileNames
{
    private const string Gzip = ".gz";

    public static bool IsGzip(string name) => name.EndsWith(Gzip, StringComparison.OrdinalIgnoreCase);

    public static string WithoutGzip(string name) => IsGzip(name) ? name[..^Gzip.Length] : name;

    /// <summary>Such as <c>lock</c> for <c>models/lock.gvpa.gz</c>.</summary>
    public static string Stem(string path) => Path.GetFileNameWithoutExtension(WithoutGzip(path));
}
