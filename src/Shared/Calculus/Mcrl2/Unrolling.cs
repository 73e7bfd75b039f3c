using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// mCRL2 refuses recursion outside a prefix even where it ends. An equation that depends on such recursion is
/// therefore written case by case, for the arguments that it is called with.
/// </summary>
internal static class Unrolling
{
    private const int MostCalls = 50_000;

    /// <summary>For each equation that must be unrolled, its ground calls.</summary>
    public static Dictionary<int, List<Term>> Cases(Model model, Fragment fragment)
    {
        var recursive = ReachingRecursion(model, fragment);

        // Moving a guard into the equations below it may come to such recursion too.
        bool NeedsCases(int process) =>
            recursive.Contains(process) || (recursive.Count > 0 && HasCallUnderCheck(model.Processes[process].Body));

        var cases = fragment.Processes.Where(NeedsCases).ToDictionary(process => process, _ => new List<Term>());
        if (cases.Count == 0)
            return cases;

        foreach (var call in GroundCalls(fragment))
            cases.GetValueOrDefault(call.Symbol)?.Add(call);
        return cases;
    }

    public static bool HasCallUnderCheck(Term term) =>
        term.Descendants().Any(t => t.Kind == TermKind.Guard && t.Data[0].ReadsGlobals && UnguardedCallees(t).Any());

    // The processes that recurse without a step in between, or that call one without a step.
    private static HashSet<int> ReachingRecursion(Model model, Fragment fragment)
    {
        int[] Callees(int process) => [.. UnguardedCallees(model.Processes[process].Body)];

        var recursive = new HashSet<int>();
        foreach (var component in Digraph.Components(fragment.Processes, Callees))
        {
            if (component.SelectMany(Callees).Any(callee => recursive.Contains(callee) || component.Contains(callee)))
                recursive.UnionWith(component);
        }
        return recursive;
    }

    // Each call with sound arguments that the components can come to, whatever the variables hold.
    private static IEnumerable<Term> GroundCalls(Fragment fragment)
    {
        var seen = new HashSet<Term>();
        var pending = new Queue<Term>(fragment.Components);
        while (pending.TryDequeue(out var term))
        {
            foreach (var call in term.Descendants())
            {
                if (call.Kind != TermKind.Call || !seen.Add(call))
                    continue;
                if (seen.Count > MostCalls)
                {
                    var limit = Spelling.Count(MostCalls, "different call");
                    throw new ModelException(
                        call.At,
                        $"cannot translate recursion outside a prefix in a model with more than {limit}"
                    );
                }
                if (fragment.BodyOf(call) is not { } body)
                    continue;

                pending.Enqueue(body);
                yield return call;
            }
        }
    }

    private static IEnumerable<int> UnguardedCallees(Term term) =>
        term switch
        {
            { Kind: TermKind.Call } => [term.Symbol],
            { IsPrefix: true } => [],
            _ => term.Parts.SelectMany(UnguardedCallees),
        };
}
