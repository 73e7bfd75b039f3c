namespace GlobalVars.Calculus.Text;

/// <summary>Where the files that a model names come from.</summary>
internal abstract class FileSet
{
    /// <summary>For a text that lies in no folder.</summary>
    /// <param name="reason">Says so, and what to do.</param>
    public static FileSet None(string reason) => new NoFiles(reason);

    /// <summary>The name of the file that a path stands for, where it is written in another file.</summary>
    public static string Beside(string file, string path)
    {
        var isAbsolute = path is ['/' or '\\', ..] or [_, ':', '/' or '\\', ..];
        var folder = file[..(file.LastIndexOfAny(['/', '\\']) + 1)];
        return Normalise(isAbsolute ? path : folder + path);
    }

    /// <summary>With forward slashes, and without the dots that can be left out. It looks at no disk.</summary>
    public static string Normalise(string name)
    {
        var slashed = name.Replace('\\', '/');
        var root = slashed[..^slashed.TrimStart('/').Length];
        var parts = new List<string>();
        foreach (var part in slashed.Split('/').Where(part => part is not ("" or ".")))
        {
            if (part == ".." && parts is [.., not ".."])
                parts.RemoveAt(parts.Count - 1);
            else
                parts.Add(part);
        }

        return root + string.Join('/', parts);
    }

    /// <summary>What all the names of one file have in common, whether or not it can be read.</summary>
    public virtual string IdentityOf(string name) => Normalise(name);

    /// <exception cref="IOException">Its message says why the file cannot be read.</exception>
    /// <exception cref="ModelException">The file is too large.</exception>
    public abstract SourceText Read(string name);

    private sealed class NoFiles(string reason) : FileSet
    {
        public override SourceText Read(string name) => throw new IOException(reason);
    }
}

/// <summary>Files of which some have another text than they were saved with.</summary>
/// <param name="texts">By identity.</param>
internal sealed class EditedFiles(FileSet saved, IReadOnlyDictionary<string, string> texts) : FileSet
{
    public override string IdentityOf(string name) => saved.IdentityOf(name);

    public override SourceText Read(string name) =>
        texts.TryGetValue(IdentityOf(name), out var text) ? new SourceText(name, text) : saved.Read(name);
}
