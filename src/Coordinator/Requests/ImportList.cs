using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Requests;

/// <summary>A file that a model imports: as text, as bytes, or as another name for one in the same list.</summary>
/// <param name="Name">The path of its import, joined to the folder in the importer's name.</param>
internal sealed record ImportedFile(string Name, string? Text = null, byte[]? Content = null, string? SameAs = null);

/// <summary>The files that have come with a model. They are all that a server lets it import.</summary>
internal sealed class ImportList : FileSet
{
    private readonly Dictionary<string, ImportedFile> _byName = [];

    /// <exception cref="ModelException">One has no name, or that of another.</exception>
    public ImportList(IEnumerable<ImportedFile?> files)
    {
        foreach (var file in files)
        {
            // JSON can put a null anywhere.
            if (file?.Name is null)
                throw new ModelException("each of an input's imports needs a name");
            if (!_byName.TryAdd(Normalise(file.Name), file))
                throw new ModelException("two of an input's imports have this name", file.Name);
        }
    }

    /// <summary>What a model imports, for a main file with this name. Null if that is nothing.</summary>
    /// <param name="whole">Puts a file's text under a name.</param>
    public static List<ImportedFile>? Of(
        ModelFiles model,
        string mainName,
        Func<string, SourceText, ImportedFile> whole
    )
    {
        var files = model
            .ImportsAs(mainName)
            .ConvertAll(each =>
                each.Name == each.FirstName
                    ? whole(each.Name, each.File.Source)
                    : new ImportedFile(each.Name, SameAs: each.FirstName)
            );
        return files.Count == 0 ? null : files;
    }

    public override string IdentityOf(string name) =>
        Normalise(_byName.GetValueOrDefault(Normalise(name))?.SameAs ?? name);

    public override SourceText Read(string name) =>
        _byName.GetValueOrDefault(IdentityOf(name)) switch
        {
            { Content: { } bytes } => SourceText.Decode(name, bytes),
            { Text: { } text } => SourceText.Decode(name, Encoding.UTF8.GetBytes(text)),
            _ => throw new IOException($"no file named {name} has come with the model"),
        };
}
