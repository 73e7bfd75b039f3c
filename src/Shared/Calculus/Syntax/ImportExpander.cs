using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>
/// Makes one list of declarations of a model's files. An import stands for the declarations of its file, the first time
/// that this is reached, but for its <c>init</c>, its props, and the constants that an importer declares too.
/// </summary>
internal sealed class ImportExpander(ModelFiles files, Dictionary<ModelFile, PartlyParsed> parsed)
{
    private readonly HashSet<ModelFile> _expanded = [];
    private readonly List<Declaration> _declarations = [];
    private readonly List<TypeSyntax.Enumeration> _enumerations = [];
    private readonly List<Token> _replaced = [];
    private readonly Dictionary<ModelFile, HashSet<ModelFile>> _below = [];

    private readonly ILookup<string, ModelFile> _declarersOfConstant = parsed
        .SelectMany(file => file.Value.Sound.Root.OfType<Declaration.Constant>(), (file, each) => (each.Name, file.Key))
        .ToLookup(each => each.Name.Text, each => each.Key);

    public PartlyParsed Expand()
    {
        // An import within a faulty declaration is not met on the way from the main file.
        files.All.ForEach(Expand);

        var parts = files.All.ConvertAll(file => parsed[file]);
        return new PartlyParsed(
            new Parsed<List<Declaration>>(_declarations, _enumerations, parts[0].Sound.End),
            [.. parts.SelectMany(part => part.Broken)],
            [.. files.Errors, .. parts.SelectMany(part => part.Errors)]
        )
        {
            ReplacedConstants = _replaced,
        };
    }

    private void Expand(ModelFile file)
    {
        if (!_expanded.Add(file))
            return;

        var (declarations, enumerations, _) = parsed[file].Sound;
        var imports = file.Imports.ToDictionary();
        var leftOut = new List<Location>();
        foreach (var declaration in declarations)
        {
            WorkBudget.Check();
            switch (declaration)
            {
                case Declaration.Import:
                    if (imports.TryGetValue(declaration.Name, out var imported))
                        Expand(imported);
                    break;
                case Declaration.Init or Declaration.Property when file != files.Main:
                    leftOut.Add(declaration.At);
                    break;
                case Declaration.Constant when file != files.Main && IsReplaced(declaration.Name.Text, file):
                    _replaced.Add(declaration.Name);
                    break;
                default:
                    _declarations.Add(declaration);
                    break;
            }
        }

        _enumerations.AddRange(enumerations.Where(each => !leftOut.Exists(part => part.Contains(each.At))));
    }

    private bool IsReplaced(string constant, ModelFile file) =>
        _declarersOfConstant[constant].Any(declarer => Below(declarer).Contains(file));

    // All that it imports, also through others.
    private HashSet<ModelFile> Below(ModelFile importer)
    {
        if (_below.TryGetValue(importer, out var known))
            return known;

        var direct = importer.Imports.Select(import => import.File).Distinct();
        return _below[importer] = [.. direct.SelectMany(file => Below(file).Append(file))];
    }
}
