using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Chooses a model's state encoding.</summary>
internal static class Lowerer
{
    private const int MostListedTerms = 30_000;

    public static LoweredModel Lower(Model model, Term start) =>
        Packer.TryPack(model, start) ?? (LoweredModel)AsTerms(model, start, MostListedTerms);

    /// <summary>The term encoding, with at most so many sequential terms listed.</summary>
    public static TermModel AsTerms(Model model, Term start, int mostListed)
    {
        var listed = SequentialTerms(model, start, mostListed);
        var layout = new Layout(StateShape.LengthBits);
        var cells = layout.AddCells(model);
        return new TermModel(model, start, cells, layout.Bits, [.. listed.Take(mostListed)]);
    }

    // Breadth-first, so that a list that is cut off holds the terms that come first.
    private static List<Term> SequentialTerms(Model model, Term start, int most)
    {
        var steps = new StepBuilder(model);
        var listed = steps.Start(start).Components().Distinct().ToList();
        var seen = listed.ToHashSet();
        bool HasRoom() => listed.Count < most && steps.Work < Limits.Expansion;
        void ListComponentsOf(Term term) => listed.AddRange(term.Components().Where(seen.Add));

        for (var i = 0; i < listed.Count && HasRoom(); i++)
        {
            // The parts of a fork under a choice or a guard are reached as they are, and need not be multiplied out.
            var pending = new Stack<Term>([listed[i]]);
            while (HasRoom() && pending.TryPop(out var term))
            {
                if (term.IsPrefix)
                    ListComponentsOf(steps.Steps(term)[0].Target());
                else if (term.IsStatic)
                    ListComponentsOf(term);
                else
                    Array.ForEach(term.Parts, pending.Push);
            }
        }
        return listed;
    }
}
