using System.Text;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Editing;

/// <summary>What is said of a name when it is pointed at. All of it is plain text.</summary>
/// <param name="Signature">Its declaration as written, without a body.</param>
/// <param name="Facts">
/// What that comes to: its type or its value. Null if errors hide it, or it would add nothing.
/// </param>
/// <param name="Comment">The one that belongs to its declaration.</param>
internal sealed record Description(string Signature, string? Facts, string? Comment);

internal sealed class Descriptions(SourceAnalysis analysis)
{
    private const int LongestSignature = 400;
    private const int MostListed = 8;

    private Model Model => analysis.Bound.Model;

    public Description Of(Definition name) => new(SignatureOf(name), FactsOf(name), CommentOf(name));

    public string SignatureOf(Definition name)
    {
        var tokens = analysis.TokensIn(name.Whole);
        var hasBody = name.Role is Role.Process or Role.Function or Role.Block;
        var written = OnOneLine(tokens.TakeWhile(token => !token.Is(";") && !(hasBody && token.Is("="))));
        return name.Role switch
        {
            Role.Constant => $"const {written}",
            Role.Type => $"type {written}",
            Role.Variable => $"var {written}",
            Role.Function => $"fun {written}",
            Role.Block => $"block {written}",
            Role.Action => $"act {written}",
            Role.Process => $"proc {written}",
            Role.Property => $"prop {written}",
            Role.Field => $"{name.Owner?.Name.Text}.{written}",
            Role.Case => $"{written}: {name.Owner?.Name.Text}",
            Role.Value or Role.Local when tokens.Count == 1 && TypeOf(name) is { } type => $"{written}: {type}",
            _ => written,
        };
    }

    // With one space for whatever stood between two tokens.
    private static string OnOneLine(IEnumerable<Token> tokens)
    {
        var text = new StringBuilder();
        int? end = null;
        foreach (var token in tokens)
        {
            if (text.Length > LongestSignature)
                return text.Append(" …").ToString();

            text.Append(token.At.Start > end ? " " : "").Append(token.At.Text);
            end = token.At.End;
        }

        return text.ToString();
    }

    private static string Listed(IEnumerable<string> items)
    {
        var first = items.Take(MostListed + 1).ToList();
        return string.Join(", ", first.Take(MostListed)) + (first.Count > MostListed ? ", …" : "");
    }

    private static string Sized(Domain domain)
    {
        var values = domain.IsNumbered ? $"{domain.Size:N0} {(domain.Size == 1 ? "value" : "values")}, " : "";
        return $"{domain}: {values}{Spelling.Count(domain.Bits, "bit")}";
    }

    private static string? Ranges(Parameter[] parameters) =>
        parameters.Length == 0 ? null : Listed(parameters.Select(each => $"{each.Name} in {each.Extent.Hull}"));

    private string? TypeOf(Definition name) =>
        name.Role == Role.Value ? analysis.DomainOf(name)?.Sort.Name : analysis.DomainOf(name)?.ToString();

    private string? FactsOf(Definition name) =>
        (name.Role, analysis.Bound.MeaningOf(name.Name)) switch
        {
            (Role.Constant, Expr constant) => $"{name.Name.Text} = {analysis.ValueOf(name)}, {KindOf(constant.Sort)}",
            (Role.Variable, Variable variable) => FactsOf(variable),
            (Role.Function, Function function) => Ranges(function.Parameters),
            (Role.Block, NamedBlock block) => Ranges(block.Parameters),
            (Role.Process, int number) => Ranges(Model.Processes[number].Parameters),
            (Role.Action, int number) => FactsOfAction(number),
            (Role.Type or Role.Field or Role.Local, _) when analysis.DomainOf(name) is { } domain => Sized(domain),
            _ => null,
        };

    // The name of a built-in sort has its article.
    private static string KindOf(Sort sort) =>
        sort.Kind is SortKind.Enumeration or SortKind.Symmetric or SortKind.Record or SortKind.Variant
            ? $"of type {sort}"
            : sort.Name;

    private string FactsOf(Variable variable)
    {
        string Initial(int cell) => $"{Model.SpellCell(cell)} = {Model.SpellValue(cell, Model.InitialValues[cell])}";

        var cells = variable.Axes.Length == 0 ? "" : $"{Spelling.Count(variable.CellCount, "cell")} of ";
        var atFirst = variable.StartsWithAny ? "any value" : Listed(variable.Cells.Select(Initial));
        return $"{cells}{Sized(variable.Domain)}\nAt first {atFirst}";
    }

    private string? FactsOfAction(int action)
    {
        var lines = new List<string>();
        if (Model.Actions[action].Parameters is [_, ..] parameters)
            lines.Add($"Takes {Listed(parameters.Select(domain => $"{domain}"))}");

        foreach (var ((left, right), result) in Model.Communications)
        {
            if (left == action || (result == action && left <= right))
                lines.Add(
                    $"comm {Model.Actions[left].Name} | {Model.Actions[right].Name} -> {Model.Actions[result].Name}"
                );
        }

        return lines.Count == 0 ? null : string.Join('\n', lines);
    }

    // The one at the end of its first line, or else the lines of comment right above that.
    private string? CommentOf(Definition name)
    {
        if (name.IsLocal)
            return null;

        var source = name.Name.At.Source!;
        var (line, _) = source.PlaceOf(name.Name.At.Start);
        var lineEnd = source.OffsetOf(line, int.MaxValue);
        var codeEnd = analysis.TokensOf(source)[analysis.TokensBefore(source, lineEnd) - 1].At.End;
        var lines = Highlights.CommentsIn(source, codeEnd, lineEnd).Select(comment => comment.Text).ToList();
        for (var above = lines.Count == 0 ? line - 1 : 0; above >= 1; above--)
        {
            var text = source.Locate(source.OffsetOf(above, 1)).Text.ToString().TrimStart();
            if (text is not (['%', ..] or ['/', '/', ..]))
                break;

            lines.Insert(0, text);
        }

        return lines.Count == 0 ? null : string.Join(' ', lines.Select(text => text.TrimStart('%', '/').Trim()));
    }
}
