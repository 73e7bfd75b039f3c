using GlobalVars.Calculus;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.LanguageServer;

/// <summary>The files as the editor has them at one moment: those that are open, over those on the disk.</summary>
internal sealed class Workspace
{
    private const int MostModels = 2_000;
    private const int DeepestFolder = 8;

    private static readonly DiskFiles Disk = new();
    private static readonly FileSet Nowhere = FileSet.None("this text lies in no folder yet; save it first");

    private readonly List<string> _folders;
    private readonly FileSet _files;

    // By identity.
    private readonly Dictionary<string, string> _openUris = [];

    /// <param name="folders">The paths of those that the editor has opened.</param>
    /// <param name="open">The text of each document, by its address.</param>
    public Workspace(List<string> folders, IEnumerable<(string Uri, string Text)> open)
    {
        var texts = new Dictionary<string, string>();
        foreach (var (uri, text) in open)
        {
            var identity = PathOf(uri) is { } path ? Disk.IdentityOf(path) : Nowhere.IdentityOf(uri);
            _openUris[identity] = uri;
            texts[identity] = text;
        }

        _folders = folders;
        _files = new EditedFiles(Disk, texts);
    }

    /// <summary>Null if the address is not that of a file.</summary>
    public static string? PathOf(string? uri)
    {
        if (!Uri.TryCreate(uri, UriKind.Absolute, out var address) || !address.IsFile)
            return null;

        var isDrive = OperatingSystem.IsWindows() && address.LocalPath is ['/', _, ':', ..];
        return isDrive ? address.LocalPath[1..] : address.LocalPath;
    }

    /// <summary>The address of a file, by its identity. That of an open one is spelled as the editor does.</summary>
    public string UriOf(string identity)
    {
        var parts = identity.Split('/', Path.DirectorySeparatorChar).Select(Uri.EscapeDataString);
        return _openUris.GetValueOrDefault(identity) ?? $"file:///{string.Join('/', parts).TrimStart('/')}";
    }

    public ModelFiles ModelOf(string uri, SourceText source) => new(source, PathOf(uri) is null ? Nowhere : _files);

    /// <summary>
    /// The models that may import a document: those that are open, in the editor's folders, or beside it.
    /// </summary>
    public IEnumerable<ModelFiles> Around(string uri)
    {
        if (PathOf(uri) is not { } path)
            return [];

        var open = _openUris.Values.Select(PathOf).OfType<string>();
        var beside = ModelsIn(Path.GetDirectoryName(path), depth: 0);
        var inFolders = _folders.SelectMany(folder => ModelsIn(folder, DeepestFolder));
        var paths = open.Concat(beside).Concat(inFolders).Distinct().Take(MostModels);
        return paths.Select(TryRead).OfType<ModelFiles>();
    }

    private static IEnumerable<string> ModelsIn(string? folder, int depth)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = depth };
        return Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*.gvpa", options) : [];
    }

    private ModelFiles? TryRead(string path)
    {
        try
        {
            return new ModelFiles(_files.Read(path), _files);
        }
        catch (Exception e) when (e is IOException or ModelException)
        {
            return null;
        }
    }
}
