using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>
/// All places that name one thing. A file may be part of several models, and is one itself, with its own props. So the
/// search goes on in each model that has a file with such a place. It needs a deep stack.
/// </summary>
internal sealed class Usages
{
    private readonly Dictionary<(string File, int Start), Occurrence> _found = [];

    /// <param name="neighbours">Other models, which may import the same files.</param>
    public Usages(SourceAnalysis analysis, Definition name, IEnumerable<ModelFiles> neighbours)
    {
        Name = name;
        Models = [analysis];
        Add(analysis, name);
        if (name.IsLocal || name.Role == Role.Property)
            return;

        var imported = analysis.Files.All.Skip(1).Select(file => AsModel(file, analysis.Files.Origin));
        var waiting = imported.Concat(neighbours).DistinctBy(model => model.Main.Identity).ToList();
        waiting.RemoveAll(model => model.Main.Identity == analysis.Files.Main.Identity);
        for (var known = 0; known < _found.Count; )
        {
            known = _found.Count;
            AnalyseConcerned(waiting);
            Models.ForEach(AddSameNames);
        }
    }

    public Definition Name { get; }

    /// <summary>Those that have a file with one of the places.</summary>
    public List<SourceAnalysis> Models { get; }

    /// <summary>By the identity of their file, and in the order of its text.</summary>
    public ILookup<string, Occurrence> ByFile =>
        _found.OrderBy(each => each.Key.Start).ToLookup(each => each.Key.File, each => each.Value);

    private static ModelFiles AsModel(ModelFile file, FileSet origin) => new(origin.Read(file.Source.Name), origin);

    private static (string File, int Start) PlaceOf(SourceAnalysis model, Occurrence occurrence) =>
        (model.Files.FileOf(occurrence.At.Source!).Identity, occurrence.At.Start);

    private void AnalyseConcerned(List<ModelFiles> waiting)
    {
        var files = _found.Keys.Select(place => place.File).ToHashSet();
        bool IsConcerned(ModelFiles model) => model.All.Exists(file => files.Contains(file.Identity));

        Models.AddRange(waiting.Where(IsConcerned).Select(model => new SourceAnalysis(model)));
        waiting.RemoveAll(IsConcerned);
    }

    private void AddSameNames(SourceAnalysis model)
    {
        var spelledAlike = model.Names.Occurrences.Where(each => each.Definition.Name.Text == Name.Name.Text);
        var same = spelledAlike.Where(each => _found.ContainsKey(PlaceOf(model, each))).Select(each => each.Definition);
        foreach (var name in same.Distinct().ToList())
            Add(model, name);
    }

    private void Add(SourceAnalysis model, Definition name)
    {
        foreach (var occurrence in model.Names.OccurrencesOf(name))
            _found.TryAdd(PlaceOf(model, occurrence), occurrence);
    }
}
