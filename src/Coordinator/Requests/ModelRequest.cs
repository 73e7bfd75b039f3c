using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Mcrl2;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Requests;

/// <summary>A model with its options, for what is done at once and is no job.</summary>
internal record ModelRequest
{
    public JobInput? Input { get; init; }

    public Dictionary<string, string>? Defines { get; init; }

    public string? Init { get; init; }

    public long? MaxMemory { get; init; }

    public SourceText? InitSource() => Init is null ? null : new SourceText("--init", Init);

    public BoundModel Bind() => BoundModel.Of(Files(), Defines ?? []);

    public ModelFiles Files()
    {
        // JSON can put a null anywhere.
        if (Input?.Name is null || Defines?.ContainsValue(null!) == true)
            throw new ModelException("the request needs an input with a name, and a value for each define");

        var input = Input.Identified();
        if (input.IsAut)
            throw new ModelException("this needs a model, and not an .aut file", Input.Name);

        return input.Files();
    }

    public FileList Translate()
    {
        var (files, warnings) = Translator.Translate(Bind(), InitSource());
        return new FileList(
            files.ConvertAll(file => new TextFile(file.Name, file.Text)),
            warnings.Count == 0 ? null : warnings
        );
    }
}

/// <param name="Imports">Null unless it is a model that imports some.</param>
internal sealed record TextFile(string Name, string Text, List<ImportedFile>? Imports = null)
{
    /// <summary>A model under the bare name of its file.</summary>
    public static TextFile Of(ModelFiles model)
    {
        var main = model.Main.Source;
        var bareName = Path.GetFileName(main.Name);
        var imports = ImportList.Of(model, bareName, (name, source) => new ImportedFile(name, source.Text));
        return new TextFile(bareName, main.Text, imports);
    }

    public JobInput AsInput() => new(Name, Text) { Imports = Imports };
}

internal sealed record FileList(List<TextFile> Files, List<Diagnostic>? Warnings = null);
