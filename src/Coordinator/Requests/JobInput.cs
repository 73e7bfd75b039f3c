using System.Text;
using System.Text.Json.Serialization;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Aut;

namespace GlobalVars.Coordinator.Requests;

/// <summary>
/// A model or an <c>.aut</c> file: as text, as the bytes of its file, or as an earlier upload.
/// </summary>
internal sealed record JobInput(string Name, string? Text = null, byte[]? Content = null, string? Upload = null)
{
    /// <summary>The files that a model may import or refine.</summary>
    public IReadOnlyList<ImportedFile>? Imports { get; init; }

    /// <summary>In place of <see cref="Imports"/>, where the user's own process reads the model.</summary>
    [JsonIgnore]
    public DiskFiles? Disk { get; init; }

    /// <summary>Opens a file that is too large to hold.</summary>
    [JsonIgnore]
    public Func<Stream>? Open { get; init; }

    /// <summary>Known once it is <see cref="Identified"/>.</summary>
    [JsonIgnore]
    public bool IsAut { get; private init; }

    // The content, if it had to be looked at. It can be read only once.
    private InputStream? Opened { get; init; }

    /// <summary>Tells the kind of the input by its name or, if that says nothing, by its content.</summary>
    public JobInput Identified()
    {
        var ending = Path.GetExtension(FileNames.WithoutGzip(Name)).ToUpperInvariant();
        if (ending is ".AUT" or ".GVPA")
            return this with { IsAut = ending == ".AUT" };

        var content = Read();
        return this with { IsAut = AutReader.StartsLikeAut(content.Start), Opened = content };
    }

    public InputStream Read() => Opened ?? InputStream.Open(Name, OpenRaw());

    public ModelFiles Files() => FilesOf(Bytes());

    /// <summary>A model with all the files that it and some formulas name, for a server.</summary>
    /// <exception cref="ModelException">Some file cannot be read.</exception>
    public JobInput Packed(IEnumerable<PropertyRequest>? properties = null)
    {
        var content = Bytes();
        var files = FilesOf(content);
        files.ReadAll(properties?.Select(property => property.Source).OfType<SourceText>() ?? []);

        var imports = ImportList.Of(files, Name, (name, source) => new ImportedFile(name, Content: source.Encode()));
        return new JobInput(Name, Content: content) { Imports = imports };
    }

    private ModelFiles FilesOf(byte[] content) =>
        new(SourceText.Decode(Name, content), (FileSet?)Disk ?? new ImportList(Imports ?? []));

    // The whole of a model's file. One byte past the limit is enough to refuse it, even if it never ends.
    private byte[] Bytes()
    {
        using var file = Read();
        using var content = new MemoryStream();
        var buffer = new byte[1 << 14];
        while (content.Length <= Limits.SourceBytes)
        {
            var count = file.Read(buffer);
            if (count == 0)
                break;

            content.Write(buffer, 0, count);
        }

        return content.ToArray();
    }

    private Stream OpenRaw()
    {
        if (Open is not null)
            return Open();
        if (Content is not null)
            return new MemoryStream(Content);
        if (Text is not null)
            return new MemoryStream(Encoding.UTF8.GetBytes(Text));

        throw new ModelException("the input has no text, content or upload", Name);
    }
}

/// <summary>A prop of the model by its name, or a formula.</summary>
internal sealed record PropertyRequest(string? Name = null, string? Formula = null)
{
    [JsonIgnore]
    public SourceText? Source => Formula is null ? null : new SourceText("--formula", Formula);
}
