using System.Text;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

internal static class Renaming
{
    /// <summary>The places that get the new name. It needs a deep stack.</summary>
    /// <exception cref="ModelException">The model would not mean the same.</exception>
    public static List<Location> Plan(SourceAnalysis analysis, Definition renamed, string name)
    {
        if (Lexer.Read(new SourceText("name", name)) is not [{ Kind: TokenKind.Name } token, _] || token.Text != name)
        {
            var why = Lexer.Keywords.Contains(name) ? "is a reserved word" : "is not a name";
            throw new ModelException($"'{name}' {why}");
        }

        var doubtful = analysis.Names.DoubtfulFields.Find(field => field.Text == renamed.Name.Text);
        if (renamed.Role == Role.Field && doubtful.At.Source is { } source)
        {
            var (line, _) = source.PlaceOf(doubtful.At.Start);
            throw new ModelException($"mend line {line} first: it is not clear whose '{doubtful.Text}' is meant there");
        }

        List<Location> places = [.. analysis.Names.OccurrencesOf(renamed).Select(occurrence => occurrence.At)];
        var after = new SourceAnalysis(new SourceText(analysis.Source.Name, Replaced(analysis.Source, places, name)));

        // Trying it out finds every clash: with a declared name, a shadowed one, or a word of the language.
        var meansTheSame =
            after.Errors.Count <= analysis.Errors.Count && BindingsOf(after).SequenceEqual(BindingsOf(analysis));
        return meansTheSame ? places : throw new ModelException($"'{name}' would clash with another use of that word");
    }

    private static string Replaced(SourceText source, List<Location> places, string name)
    {
        var text = new StringBuilder();
        var copied = 0;
        foreach (var place in places)
        {
            text.Append(source.Text, copied, place.Start - copied).Append(name);
            copied = place.End;
        }

        return text.Append(source.Text.AsSpan(copied)).ToString();
    }

    // Which token stands for which, by their numbers.
    private static IEnumerable<(int Use, int Declaration)> BindingsOf(SourceAnalysis analysis) =>
        analysis.Names.Occurrences.Select(occurrence =>
            (analysis.TokensBefore(occurrence.At.Start), analysis.TokensBefore(occurrence.Definition.Name.At.Start))
        );
}
