using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Editing;

namespace GlobalVars.Tests.Editing;

/// <summary>A text in which ‸ stands for the cursor.</summary>
internal sealed class Marked(string marked)
{
    public SourceAnalysis Analysis { get; } = Analyse(marked.Replace("‸", "", StringComparison.Ordinal));

    public int Offset { get; } = marked.IndexOf('‸', StringComparison.Ordinal);

    public Definition Name => Analysis.NameAt(Offset)!.Definition;

    public static SourceAnalysis Analyse(string text) =>
        DeepStack.Run(() => new SourceAnalysis(Repository.AmongExamples(text)));

    public static string Renamed(SourceAnalysis analysis, Definition definition, string name)
    {
        var usages = new Usages(analysis, definition, neighbours: []);
        Renaming.Check(usages, name);
        var places = usages.ByFile.Single().Select(occurrence => occurrence.At);
        return Enumerable
            .Reverse(places)
            .Aggregate(analysis.Source.Text, (text, at) => text[..at.Start] + name + text[at.End..]);
    }

    public static IEnumerable<string> Examples() =>
        Directory
            .GetFiles(Path.Join(Repository.Root, "examples"), "*.gvpa", SearchOption.AllDirectories)
            .Order()
            .Select(File.ReadAllText);
}
