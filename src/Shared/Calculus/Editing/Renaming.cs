using System.Text;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

internal static class Renaming
{
    /// <summary>Makes sure that all the usages can get a new name. It needs a deep stack.</summary>
    /// <exception cref="ModelException">Some model would not mean the same.</exception>
    public static void Check(Usages usages, string name)
    {
        if (Lexer.Read(new SourceText("name", name)) is not [{ Kind: TokenKind.Name } token, _] || token.Text != name)
        {
            var why = Lexer.Keywords.Contains(name) ? "is a reserved word" : "is not a name";
            throw new ModelException($"'{name}' {why}");
        }

        var texts = usages.ByFile.ToDictionary(
            file => file.Key,
            file => Replaced([.. file.Select(each => each.At)], name)
        );
        foreach (var model in usages.Models)
        {
            var where = model == usages.Models[0] ? "" : $" in {Path.GetFileName(model.Source.Name)}";
            var doubtful = model.Names.DoubtfulFields.Find(field => field.Text == usages.Name.Name.Text);
            if (usages.Name.Role == Role.Field && doubtful.At.Source is not null)
            {
                var place = doubtful.At.LineInWords + where;
                throw new ModelException($"mend {place} first: it is not clear whose '{doubtful.Text}' is meant there");
            }

            if (!MeansTheSame(model, texts))
                throw new ModelException($"'{name}' would clash with another use of that word{where}");
        }
    }

    // Trying it out finds every clash: with a declared name, a shadowed one, or a word of the language.
    private static bool MeansTheSame(SourceAnalysis before, Dictionary<string, string> texts)
    {
        var mainText = texts.GetValueOrDefault(before.Files.Main.Identity, before.Source.Text);
        var files = new ModelFiles(
            new SourceText(before.Source.Name, mainText),
            new EditedFiles(before.Files.Origin, texts)
        );
        var after = new SourceAnalysis(files);
        return after.Errors.Count <= before.Errors.Count && BindingsOf(after).SetEquals(BindingsOf(before));
    }

    private static string Replaced(List<Location> places, string name)
    {
        var source = places[0].Source!;
        var text = new StringBuilder();
        var copied = 0;
        foreach (var place in places)
        {
            text.Append(source.Text, copied, place.Start - copied).Append(name);
            copied = place.End;
        }

        return text.Append(source.Text.AsSpan(copied)).ToString();
    }

    // Which token stands for which, each by its file and its number there.
    private static HashSet<((string, int) Use, (string, int) Declaration)> BindingsOf(SourceAnalysis analysis)
    {
        (string, int) TokenAt(Location at) => (at.Source!.Name, analysis.TokensBefore(at.Source, at.Start));

        return [.. analysis.Names.Occurrences.Select(each => (TokenAt(each.At), TokenAt(each.Definition.Name.At)))];
    }
}
