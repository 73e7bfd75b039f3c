using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Chooses a model's state encoding.</summary>
internal static class Lowerer
{
    private const int MostListedTerms = 30_000;

    /// <param name="mostListedAtFirst">
    /// A component with more local states than this keeps its values in the state. Null goes by the size of the text.
    /// </param>
    /// <param name="mayKeep">
    /// Whether a component may have these control locations, or must be listed. Null allows all.
    /// </param>
    public static LoweredModel Lower(
        Model model,
        Term start,
        int? mostListedAtFirst = null,
        Predicate<Term[]>? mayKeep = null
    )
    {
        var packer = new Packer(model, start, mostListedAtFirst, mayKeep ?? (_ => true));
        return packer.TryPack() ?? (LoweredModel)AsTerms(model, start, MostListedTerms, packer.Refusal);
    }

    /// <summary>The term encoding, with at most so many sequential terms listed.</summary>
    public static TermModel AsTerms(Model model, Term start, int mostListed, Refusal? refusal = null)
    {
        var listed = SequentialTerms(model, start, mostListed);
        var layout = new Layout(StateShape.LengthBits);
        var cells = layout.AddCells(model);
        return new TermModel(model, start, cells, layout.Bits, [.. listed.Take(mostListed)]) { Refusal = refusal };
    }

    // Breadth-first, so that a list that is cut off holds the terms that come first.
    private static List<Term> SequentialTerms(Model model, Term start, int most)
    {
        var unfolder = new Unfolder(model);
        var listed = new List<Term>();
        var seen = new HashSet<Term>();
        void ListComponentsOf(Term term)
        {
            foreach (var component in term.Components())
            {
                if (seen.TryGetValue(component, out var known))
                    model.SharedPlaces?.Add(known, component);
                else if (seen.Add(component))
                    listed.Add(component);
            }
        }

        ListComponentsOf(unfolder.Start(start));
        var workLimit = unfolder.Work + Limits.Expansion;
        var visited = 0L;
        bool HasRoom() => listed.Count < most && unfolder.Work + visited < workLimit;

        for (var i = 0; i < listed.Count && HasRoom(); i++)
        {
            // The parts of a fork under a choice or a guard are reached as they are, and need not be multiplied out.
            var pending = new Stack<(Term Term, bool HasLocals)>([(listed[i], false)]);
            while (HasRoom() && pending.TryPop(out var next))
            {
                var (term, hasLocals) = next;
                WorkBudget.Check();
                visited++;
                if (term.IsPrefix && !hasLocals)
                    ListComponentsOf(unfolder.Normalise(term.Body));
                else if (term.IsPrefix && term.Body is { Kind: TermKind.Call } call && call.Data.All(e => e.IsConstant))
                    ListComponentsOf(unfolder.Normalise(call));
                else if (term.IsStatic && !hasLocals)
                    ListComponentsOf(term);
                else if (!term.IsPrefix)
                    Array.ForEach(term.Parts, part => pending.Push((part, hasLocals || term.StopsUnfolding)));
            }
        }

        return listed;
    }
}
