using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Text;

/// <summary>The files of this machine. Only a client may use it: a server reads no file that a model names.</summary>
internal sealed class DiskFiles : FileSet
{
    // As many as Linux follows.
    private const int MostLinks = 40;

    public override string IdentityOf(string name)
    {
        try
        {
            return RealPath(name);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return name;
        }
    }

    public override SourceText Read(string name)
    {
        try
        {
            return SourceText.Decode(name, BytesOf(new FileInfo(RealPath(name))));
        }
        catch (UnauthorizedAccessException)
        {
            throw new IOException("permission denied");
        }
        catch (ArgumentException)
        {
            throw new IOException("that is no name of a file");
        }
    }

    // A pipe or a device has no length, and so is never opened. One byte past the limit is enough to refuse a file.
    private static byte[] BytesOf(FileInfo file)
    {
        if (!file.Exists)
            throw new IOException(Directory.Exists(file.FullName) ? "it is a folder" : "there is no such file");
        if (file.Length == 0)
            return [];

        using var content = file.OpenRead();
        var bytes = new byte[Math.Min(file.Length, Limits.SourceBytes + 1)];
        return bytes[..content.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
    }

    private static string RealPath(string name)
    {
        var links = 0;
        string Resolve(string path)
        {
            if (Path.GetDirectoryName(path) is not { } parent)
                return path;

            var folder = Resolve(parent);
            var entry = Path.Join(folder, Path.GetFileName(path));
            if (new FileInfo(entry).LinkTarget is not { } target)
                return entry;

            return ++links <= MostLinks
                ? Resolve(Path.GetFullPath(target, folder))
                : throw new IOException("it leads through too many links");
        }

        return Resolve(Path.GetFullPath(name));
    }
}
