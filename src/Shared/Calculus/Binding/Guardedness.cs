using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Finds recursion that no argument can end, even in equations that <c>init</c> does not use. Recursion under a
/// guard or a binder depends on values, and is left to <see cref="Unfolder"/>.
/// </summary>
internal static class Guardedness
{
    private enum Visit
    {
        NotYet,
        OnPath,
        Finished,
    }

    /// <summary>A depth-first search for a cycle of unconditional calls, on a stack of its own.</summary>
    public static void Check(Model model)
    {
        var visits = new Visit[model.Processes.Count];
        var path = new Stack<(int Process, Queue<Term> Calls)>();

        void Enter(int process)
        {
            visits[process] = Visit.OnPath;
            var calls = new Queue<Term>();
            CollectUnconditionalCalls(model.Processes[process].Body, calls);
            path.Push((process, calls));
        }

        for (var root = 0; root < visits.Length; root++)
        {
            if (visits[root] == Visit.NotYet)
                Enter(root);

            while (path.TryPeek(out var top))
            {
                if (!top.Calls.TryDequeue(out var call))
                {
                    visits[top.Process] = Visit.Finished;
                    path.Pop();
                }
                else if (visits[call.Symbol] == Visit.NotYet)
                {
                    Enter(call.Symbol);
                }
                else if (visits[call.Symbol] == Visit.OnPath)
                {
                    var callers = path.Reverse().Select(p => p.Process);
                    var cycle = callers.SkipWhile(p => p != call.Symbol).Append(call.Symbol);
                    throw Unfolder.Unguarded(call.At, cycle.Select(p => model.Processes[p].Name));
                }
            }
        }
    }

    private static void CollectUnconditionalCalls(Term term, Queue<Term> calls)
    {
        if (term.Kind == TermKind.Call)
            calls.Enqueue(term);
        if (!term.IsStatic && term.Kind is not (TermKind.Choice or TermKind.Let))
            return;
        foreach (var part in term.Parts)
            CollectUnconditionalCalls(part, calls);
    }
}
