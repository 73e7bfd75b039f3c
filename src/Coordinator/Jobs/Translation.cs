using GlobalVars.Calculus;
using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Mcrl2;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>A model with its options, for what is done at once and is no job.</summary>
internal record ModelRequest
{
    public JobInput? Input { get; init; }

    public Dictionary<string, string>? Defines { get; init; }

    public string? Init { get; init; }

    public SourceText Source() =>
        Input?.Name is null || Defines?.ContainsValue(null!) == true ? throw new ModelException("the request needs an input with a name, and a value for each define")
        : AutReader.IsAut(Input.Name) ? throw new ModelException("this needs a model, and not an .aut file", Input.Name)
        : Input.Source();

    public SourceText? InitSource() => Init is null ? null : new SourceText("--init", Init);
}

internal sealed record TranslatedFile(string Name, string Text);

internal sealed record Translation(List<TranslatedFile> Files)
{
    public static Translation Of(ModelRequest request) =>
        new(Translator.Translate(request.Source(), request.Defines ?? [], request.InitSource()).ConvertAll(file => new TranslatedFile(file.Name, file.Text)));
}
