using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Finds recursion that no argument can end, even in equations that <c>init</c> does not use. Recursion under a
/// guard or a binder depends on values, and is left to <see cref="Unfolder"/>.
/// </summary>
internal static class Guardedness
{
    public static void Check(Model model)
    {
        var finished = new bool[model.Processes.Count];
        var onPath = new bool[model.Processes.Count];
        var path = new Stack<(int Process, Queue<Term> Calls)>();
        void Enter(int process)
        {
            onPath[process] = true;
            var calls = new Queue<Term>();
            Collect(model.Processes[process].Body, calls);
            path.Push((process, calls));
        }

        for (var root = 0; root < finished.Length; root++)
        {
            if (!finished[root])
                Enter(root);
            while (path.TryPeek(out var top))
            {
                if (!top.Calls.TryDequeue(out var call))
                {
                    (finished[top.Process], onPath[top.Process]) = (true, false);
                    path.Pop();
                }
                else if (onPath[call.Symbol])
                {
                    var cycle = path.Reverse()
                        .Select(p => p.Process)
                        .SkipWhile(p => p != call.Symbol)
                        .Append(call.Symbol);
                    throw Unfolder.Unguarded(call.At, cycle.Select(p => model.Processes[p].Name));
                }
                else if (!finished[call.Symbol])
                {
                    Enter(call.Symbol);
                }
            }
        }
    }

    private static void Collect(Term term, Queue<Term> calls)
    {
        if (term.Kind == TermKind.Call)
            calls.Enqueue(term);
        if (!term.IsStatic && term.Kind != TermKind.Choice)
            return;
        foreach (var part in term.Parts)
            Collect(part, calls);
    }
}
