using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Tells a user why a model runs in the slow encoding, and what to change.</summary>
internal static class EncodingAdvice
{
    /// <summary>Null for a model that runs in the fast one.</summary>
    public static string? For(LoweredModel program) =>
        Why(program) is { } why ? $"this runs in the slower term encoding, because {why}" : null;

    /// <summary>The same, without saying what it leads to.</summary>
    public static string? Why(LoweredModel program)
    {
        if (program is not TermModel { Refusal: var (obstacle, at) })
            return null;

        var why = obstacle switch
        {
            Obstacle.Forks => "starts new components, and no small bound on them was found; "
                + "start a fixed number with 'par' in 'init', and let each wait on a guard or a handshake",
            Obstacle.LocalStates =>
                "takes too many different forms, as its parameters and lets decide its guards, bounds and recursion; "
                    + "keep those values in variables, or put a step between its calls",
            _ => "has too many steps and handshakes with the other components; "
                + "use fewer components, or pass data in variables",
        };
        return $"{Culprit(program.Model, at)} {why}";
    }

    private static string Culprit(Model model, Location at)
    {
        bool Has(Term term) => term.At == at || term.Data.Any(e => e.Descendants().Any(part => part.At == at));

        var process = at.Source is null ? null : model.Processes.Find(each => each.Body.Descendants().Any(Has));
        var line = at.Source is null ? "" : $" ({at.LineInWords})";
        return (process is null ? "the initial term" : $"process {process.Name}") + line;
    }
}
