using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Diagnostics;

/// <summary>Finds a refinement that holds for nothing.</summary>
internal static unsafe class IdleRefinements
{
    // So many states of the model are looked through for a change of what is observed.
    private const int MostStates = 2_000;

    public static IEnumerable<Diagnostic> WarningsFor(RefinementWatcher watcher, Source source, Location at)
    {
        if (NeverChanges(watcher, source))
            yield return Diagnostic.At(
                at,
                "what is observed here never changes, so this compares only the initial states"
            );

        if (AllowsEverything(watcher))
        {
            yield return Diagnostic.At(
                at,
                $"{watcher.File} allows every sequence of the observed values, so nothing can violate it; observe more"
            );
        }
    }

    /// <param name="file">That of the right side.</param>
    public static Diagnostic? WarningFor(PreorderWatcher watcher, Source left, string file)
    {
        var (graph, acceptances, divergent) = watcher.Form;
        if (divergent.Contains(0))
            return new Diagnostic(
                "the right side can run tau for ever from its start, so nothing can violate it",
                file
            );

        // A node of a weak preorder has no edge for tau.
        var labels = left.Labels.Count - (watcher.Preorder == Preorder.Trace ? 0UL : 1);
        bool IsKnown(Edge edge) => left.Labels.Find(watcher.Spellings[edge.Label]) is not null;
        bool AllowsAll(int node) =>
            (ulong)graph[node].Length >= labels
            && (ulong)graph[node].ToArray().Count(IsKnown) == labels
            && (acceptances.Length == 0 || acceptances[node] is [[]]);

        return watcher.Preorder != Preorder.FailuresDivergence && Enumerable.Range(0, graph.States).All(AllowsAll)
            ? new Diagnostic(
                "the right side allows every sequence of the left's labels, so nothing can violate it",
                file
            )
            : null;
    }

    // It then shows each value of its types first, and after each any other.
    private static bool AllowsEverything(RefinementWatcher watcher)
    {
        var (table, count) = (watcher.Table, watcher.Observations.Rows.Count);
        var hasAllValues =
            Tuples.Count([.. watcher.Observations.Variables.Select(each => each.WholeDomain)]) == (UInt128)count;
        return hasAllValues
            && Enumerable.Range(0, table.States).All(node => table[node].Length == (node == 0 ? count : count - 1));
    }

    private static bool NeverChanges(RefinementWatcher watcher, Source source)
    {
        var (model, observer) = (source.AsModel()!, watcher.Observer);
        var written = model.Model.TermsCalledFrom(model.Start).Select(term => WrittenBy(term, model.Model)).ToHashSet();
        var isWritten = watcher
            .Expressions.SelectMany(value => value.Reads())
            .Any(read => written.Contains(read.Variable));
        return !isWritten || IsSeenNotToChange(observer, source);
    }

    private static Variable? WrittenBy(Term term, Model model) =>
        term.Kind switch
        {
            TermKind.Assign => model.Variables[term.Symbol],
            TermKind.Store => Targets.CellOf(term.Data[0]).Variable,
            _ => null,
        };

    // False also if the model has too many states to tell, or a run-time error.
    private static bool IsSeenNotToChange(Observer observer, Source source)
    {
        var space = source.NewOwnSpace();
        var (steps, before, after) = (new Successors(), new Successors(), new Successors());
        var seen = source.Seeds().ToHashSet(StateEquality.Instance);
        var waiting = new Queue<ulong[]>(seen);
        while (seen.Count <= MostStates && waiting.TryDequeue(out var state))
        {
            WorkBudget.Check();
            steps.Clear();
            fixed (ulong* words = state)
            {
                if (!space.Expand(words, steps))
                    return false;

                var observed = observer.RowIn(words, before);
                for (var cursor = new SuccessorCursor(steps, source.Shape); cursor.MoveNext(); )
                {
                    if (!observer.RowIn(cursor.Target.Words, after).SequenceEqual(observed))
                        return false;

                    if (cursor.Target.ToArray() is var target && seen.Add(target))
                        waiting.Enqueue(target);
                }
            }
        }

        GC.KeepAlive(before);
        return waiting.Count == 0;
    }
}
