using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Semantics;

/// <summary>Works out the claims of the steps that the SOS derives.</summary>
internal static class Claims
{
    /// <param name="before">The term that takes the step.</param>
    public static Claim Of(Model model, Term before, Derivation step)
    {
        var log = new AccessLog();
        foreach (var mover in step.Movers)
            Repeat(model, mover, log);

        var participants = step.Movers.Select(mover => mover.PlaceIn(before)).Distinct().Order();
        return new Claim([.. participants], [.. log.Reads], [.. log.Writes]);
    }

    /// <summary>A place at which some component can come to start others. Null if they are fixed.</summary>
    public static Location? FirstFork(Model model, Term initial)
    {
        var components = new Term(TermKind.Choice, 0, [], [.. initial.Components()]);
        return model
            .TermsCalledFrom(components)
            .FirstOrDefault(term => term.Kind is TermKind.Parallel or TermKind.Par)
            ?.At;
    }

    // Evaluates again all that the component did on the way to its step.
    private static void Repeat(Model model, Mover mover, AccessLog log)
    {
        foreach (var (e, values) in mover.Setting.Evaluated)
            (values with { Log = log }).Of(e);

        var prefix = mover.Prefix;
        var now = mover.Setting.Values with { Log = log };
        Array.ForEach(prefix.Data, e => now.Of(e));
        Execution.Run(prefix.Statements, now);
        if (prefix.Kind == TermKind.Assign)
            log.Writes.Add(now.Cell(model.Variables[prefix.Symbol], prefix.Data.AsSpan(..^1)));
    }
}
