using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Diagnostics;

internal static class PropertyCompiler
{
    /// <summary>The equations of some props, and where a verdict may not mean what it seems to.</summary>
    public static (EquationSystem Equations, List<Diagnostic> Warnings) Compile(
        EquationBuilder builder,
        Source input,
        List<Property> properties,
        ReductionKinds reductions = ReductionKinds.None
    )
    {
        string? Obstacle() =>
            reductions == ReductionKinds.None ? JustnessObstacle(input) : "no reduction keeps justness";
        var equations = builder.Build(properties, Obstacle);
        var vacuity = new Vacuity(input);
        var ofScopes = properties.SelectMany(property => property.Formula.Warnings);
        var ofLabels = builder.LabelUses.Select(use => vacuity.WarningFor(use.Key, use.Value)).OfType<Diagnostic>();
        var warnings = ofScopes.Concat(ofLabels).Distinct().Take(Limits.Diagnostics);
        return (equations, [.. warnings.OrderBy(w => (w.File, w.Line, w.Column))]);
    }

    private static string? JustnessObstacle(Source input)
    {
        if (input.AsModel() is not { } model)
            return "justness needs to know who takes a step, and an .aut file does not say; use 'weak' or 'strong'";
        if (Claims.FirstFork(model.Model, model.Init) is not { Source: { } source } fork)
            return null;

        var (line, column, _) = source.Locate(fork.Start);
        return "justness needs a fixed set of components, but the model starts new ones at "
            + $"{source.Name}:{line}:{column}; start them all in 'init', or use 'weak' or 'strong'";
    }
}
