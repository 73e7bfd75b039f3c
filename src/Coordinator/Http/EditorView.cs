using GlobalVars.Calculus;
using GlobalVars.Calculus.Editing;
using GlobalVars.Compiler.Diagnostics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Http;

/// <param name="Start">In UTF-16 code units, with each line break as one.</param>
internal sealed record ColouredText(int Start, int Length, string Role);

internal sealed record MarkedProblem(int Start, int Length, int Line, string Severity, string Message);

/// <param name="Value">Null if errors hide it.</param>
internal sealed record DeclaredConstant(string Name, string? Value);

/// <summary>What the dashboard's editor shows of a text, whatever its errors. Its fields are a contract.</summary>
internal sealed record EditorView(
    List<ColouredText> Colours,
    List<MarkedProblem> Problems,
    List<DeclaredConstant> Constants,
    List<string> Properties
)
{
    public static EditorView Of(SourceAnalysis analysis, Review review)
    {
        MarkedProblem Marked(Diagnostic fault, string severity)
        {
            var at = fault.PlaceIn(analysis.Source);
            return new MarkedProblem(at.Start, at.Length, fault.Line ?? 1, severity, fault.Message);
        }

        var colours = Highlights
            .Of(analysis)
            .Select(each => new ColouredText(each.At.Start, each.At.Length, each.Role.Word()));
        var errors = review.Errors.Select(error => Marked(error, "error"));
        var warnings = review.Warnings.Select(warning => Marked(warning, "warning"));
        var declared = analysis
            .Names.Definitions.Where(name => name.Role != Role.Property || name.Whole.Source == analysis.Source)
            .OrderBy(name => (name.Whole.Source!.IsImported, name.Name.At.Start))
            .DistinctBy(name => (name.Role, name.Name.Text))
            .ToLookup(name => name.Role);
        return new EditorView(
            [.. colours],
            [.. errors, .. warnings],
            [.. declared[Role.Constant].Select(name => new DeclaredConstant(name.Name.Text, analysis.ValueOf(name)))],
            [.. declared[Role.Property].Select(name => name.Name.Text)]
        );
    }
}
