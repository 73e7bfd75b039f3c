using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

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
        term.Descendants()
            .Any(t =>
                t.Kind is TermKind.Guard or TermKind.Let or TermKind.Pick
                && t.Data[0].ReadsGlobals
                && HasCallBeforeStep(t)
            );

    private static bool HasCallBeforeStep(Term term) => UnguardedCallees(term).Any();

    /// <summary>
    /// A ground <c>let</c> or sum as the choice that it stands for, so that the calls below it are ground.
    /// </summary>
    public static Term WriteOut(Term binder)
    {
        var domain = binder.Kind == TermKind.Let ? binder.Data[0].Domain : binder.Extent.Hull;
        var values = new Substitution();
        Term Instance()
        {
            var value = Expr.Constant(domain.Sort, values[binder.Symbol]);
            var body = values.Apply(binder.Body);
            if (binder is { Kind: TermKind.Pick, Extent.Source: null })
                return body;

            var isTaken =
                binder.Kind == TermKind.Pick
                    ? binder.Extent.Gives(value)
                    : new Expr(Op.Equal, Sort.Bool, 0, [binder.Data[0], value]);
            return new Term(TermKind.Guard, 0, [isTaken], [body], binder.At);
        }

        return Term.Choice(values.Over(binder.Symbol, Extent.Of(domain), binder.At, Instance), binder.At);
    }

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
            foreach (var call in CallsIn(term))
            {
                if (!seen.Add(call))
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

    // With every value for each local.
    private static IEnumerable<Term> CallsIn(Term ground)
    {
        var pending = new Stack<Term>([ground]);
        while (pending.TryPop(out var term))
        {
            WorkBudget.Check();
            if (term.Kind == TermKind.Call)
                yield return term;
            else if (term.Kind is TermKind.Let or TermKind.Pick)
                pending.Push(WriteOut(term));
            else
                Array.ForEach(term.IsPrefix ? [term.Body] : term.Parts, pending.Push);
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
