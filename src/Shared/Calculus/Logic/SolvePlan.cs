namespace GlobalVars.Calculus.Logic;

internal enum Operation
{
    /// <summary>Works out nodes, in order, from their operands in the same state.</summary>
    Evaluate,

    /// <summary>Gives nodes their start value: true for a greatest fixpoint, false for a least.</summary>
    Reset,

    /// <summary>Solves nodes of one kind of fixpoint, by propagation backwards along the edges.</summary>
    Propagate,

    /// <summary>Gives fixpoints the value of their bodies, and goes back to the target if any changed.</summary>
    Iterate,
}

internal sealed record Instruction(Operation Operation, int[] Nodes, bool Greatest = false, int Target = 0);

/// <summary>
/// Orders the solving of equations. Each component without alternation takes one propagation, linear in the edges.
/// One with alternation iterates its outermost fixpoints around a plan for the rest (Emerson and Lei). The plan is
/// part of the stored format, since a checkpoint holds a place in it.
/// </summary>
internal sealed class SolvePlan
{
    private readonly EquationSystem _system;
    private readonly List<Instruction> _plan = [];

    private SolvePlan(EquationSystem system) => _system = system;

    /// <summary>Solves <paramref name="unsolved"/>, taking all other nodes as given.</summary>
    public static List<Instruction> For(EquationSystem system, HashSet<int> unsolved) =>
        DeepStack.Run(() =>
        {
            var plan = new SolvePlan(system);
            plan.Add(unsolved);
            return plan._plan;
        });

    private void Add(HashSet<int> unsolved)
    {
        var nodes = _system.Nodes;
        var local = new List<int>();
        void Flush()
        {
            if (local.Count > 0)
                _plan.Add(new Instruction(Operation.Evaluate, [.. local]));
            local.Clear();
        }

        foreach (
            var component in Digraph.Components(unsolved.Order(), n => [.. nodes[n].Operands.Where(unsolved.Contains)])
        )
        {
            if (
                component is [var only]
                && !nodes[only].Operands.Contains(only)
                && (!nodes[only].Moves || _system.IsObserved(only))
            )
            {
                local.Add(only);
                continue;
            }
            Flush();
            // A modality on no cycle is solved as the kind of fixpoint for which it needs no counters.
            int[] fixpoints = [.. component.Where(n => nodes[n].IsFixpoint)];
            var greatest =
                fixpoints.Length == 0
                    ? nodes[component[0]].Kind == NodeKind.Box
                    : nodes[fixpoints[0]].Kind == NodeKind.Greatest;
            int[] outermost = [.. fixpoints.TakeWhile(n => nodes[n].Kind == nodes[fixpoints[0]].Kind)];
            if (outermost.Length == fixpoints.Length)
            {
                _plan.AddRange([
                    new Instruction(Operation.Reset, component, greatest),
                    new Instruction(Operation.Propagate, component, greatest),
                ]);
                continue;
            }
            _plan.Add(new Instruction(Operation.Reset, outermost, greatest));
            var top = _plan.Count;
            Add([.. component.Except(outermost)]);
            _plan.Add(new Instruction(Operation.Iterate, outermost, greatest, top));
        }
        Flush();
    }
}
