using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// mCRL2 refuses recursion outside a prefix even where it ends. An equation that depends on such recursion is therefore
/// written case by case, for the arguments that it is called with.
/// </summary>
internal static class Unrolling
{
    private const int MostCalls = 50_000;

    /// <summary>For each equation that must be unrolled, its ground calls.</summary>
    public static Dictionary<int, List<Term>> Cases(Model model, Fragment fragment)
    {
        int[] Unguarded(int process) => [.. HeadCalls(model.Processes[process].Body)];
        var recursive = new HashSet<int>();
        foreach (var component in Digraph.Components(fragment.Processes, Unguarded))
        {
            if (component.SelectMany(Unguarded).Any(callee => recursive.Contains(callee) || component.Contains(callee)))
                recursive.UnionWith(component);
        }
        // Moving a guard into the equations below it may come to such recursion too.
        var cases = fragment
            .Processes.Where(p =>
                recursive.Contains(p) || (recursive.Count > 0 && HasCallUnderCheck(model.Processes[p].Body))
            )
            .ToDictionary(p => p, _ => new List<Term>());

        var (seen, pending) = (new HashSet<Term>(), new Queue<Term>(cases.Count == 0 ? [] : fragment.Components));
        while (pending.TryDequeue(out var term))
        {
            foreach (var call in Fragment.Descendants(term).Where(t => t.Kind == TermKind.Call && seen.Add(t)))
            {
                if (seen.Count > MostCalls)
                    throw new ModelException(
                        call.At,
                        $"cannot translate recursion outside a prefix in a model with more than {Spelling.Count(MostCalls, "different call")}"
                    );
                if (fragment.BodyOf(call) is not { } body)
                    continue;
                cases.GetValueOrDefault(call.Symbol)?.Add(call);
                pending.Enqueue(body);
            }
        }
        return cases;
    }

    public static bool HasCallUnderCheck(Term term) =>
        Fragment.Descendants(term).Any(t => t.Kind == TermKind.Guard && t.Data[0].ReadsGlobals && HeadCalls(t).Any());

    private static IEnumerable<int> HeadCalls(Term term) =>
        term.Kind == TermKind.Call ? [term.Symbol]
        : term.IsPrefix ? []
        : term.Parts.SelectMany(HeadCalls);
}
