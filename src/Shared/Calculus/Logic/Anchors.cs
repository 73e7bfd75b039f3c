using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;

namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Finds the equations at which a lasso may close.
/// <para>
/// Evidence that goes on for ever runs round a cycle of equations, and the outermost fixpoint on that cycle decides
/// what the cycle proves: a greatest one that the formula holds, a least one that it fails. So a lasso cannot close
/// at just any fixpoint. In <c>mu X. nu Y. &lt;a&gt;X || &lt;b&gt;Y</c>, coming back to Y is a witness only if the
/// way back did not pass X.
/// </para>
/// <para>
/// A fixpoint's anchor is an equation that implies it, and from which every cycle is safe in that sense. A fixpoint
/// that none of the other kind encloses is its own anchor. Any other gets a copy of its equations in which the
/// enclosing fixpoints are cut off: here <c>nu Y. &lt;a&gt;false || &lt;b&gt;Y</c>. The copy is solved like any
/// formula, and a search for evidence may step over into it wherever it has the wanted value.
/// </para>
/// </summary>
internal static class Anchors
{
    // Past this many copied equations, the remaining fixpoints get no anchor. That costs only their lassos.
    private const int MostCopied = 2 * Limits.Equations;

    /// <summary>Sets <see cref="Equation.Anchor"/>, and appends the copies.</summary>
    public static void AddTo(List<Equation> equations)
    {
        Equation At(EquationId id) => equations[id.Value];

        var room = MostCopied;
        var ids = Enumerable.Range(0, equations.Count).Select(number => new EquationId(number));
        foreach (var component in Digraph.Components(ids, id => At(id).Operands))
        {
            var isCycle = component.Length > 1 || At(component[0]).Operands.Contains(component[0]);
            if (!isCycle)
                continue;

            // Outermost first.
            EquationId[] fixpoints = [.. component.Where(id => At(id).IsFixpoint)];
            var ownAnchors = fixpoints.TakeWhile(id => At(id).Kind == At(fixpoints[0]).Kind).ToList();
            var anchors = ownAnchors.ToDictionary(id => id, id => id);
            var originals = fixpoints.ToDictionary(id => id, id => id);

            var members = component.ToHashSet();
            foreach (var enclosed in fixpoints.Skip(ownAnchors.Count))
            {
                room -= component.Length;
                if (room <= 0)
                    break;
                anchors[enclosed] = AppendCopy(equations, members, enclosed, originals);
            }

            // A fixpoint inside a copy has the anchor of the one that it was copied from.
            foreach (var (id, original) in originals)
            {
                if (anchors.TryGetValue(original, out var anchor))
                    equations[id.Value] = At(id) with { Anchor = anchor };
            }
        }
    }

    /// <summary>Copies what a fixpoint reaches in its component without passing one that encloses it.</summary>
    /// <param name="originals">Gets each copied fixpoint, with the one that it was copied from.</param>
    private static EquationId AppendCopy(
        List<Equation> equations,
        HashSet<EquationId> component,
        EquationId root,
        Dictionary<EquationId, EquationId> originals
    )
    {
        Equation At(EquationId id) => equations[id.Value];
        bool Encloses(EquationId id) => component.Contains(id) && At(id).IsFixpoint && id < root;
        bool IsInside(EquationId id) => component.Contains(id) && !Encloses(id);

        var inside = Digraph.Reachable([root], id => At(id).Operands.Where(IsInside)).Order().ToList();
        var firstCopy = equations.Count;
        var cutOff = At(root).Kind == EquationKind.Greatest ? EquationId.False : EquationId.True;

        EquationId CopyOf(EquationId id)
        {
            if (Encloses(id))
                return cutOff;
            var place = inside.BinarySearch(id);
            return place < 0 ? id : new EquationId(firstCopy + place);
        }

        foreach (var id in inside)
        {
            equations.Add(At(id) with { Operands = Array.ConvertAll(At(id).Operands, CopyOf) });
            if (At(id).IsFixpoint)
                originals[CopyOf(id)] = id;
        }
        return CopyOf(root);
    }
}
