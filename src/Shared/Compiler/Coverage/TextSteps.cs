using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Coverage;

/// <summary>The prefixes in the text of a model. Their numbers are part of the stored format.</summary>
internal sealed class TextSteps
{
    private readonly Dictionary<Location, int> _numbers;
    private readonly ILookup<(TermKind, int Symbol), int> _byAction;

    // Those that some listed term of the term encoding can take at once.
    private readonly HashSet<Location> _listed;
    private readonly bool _hasTerms;

    public TextSteps(LoweredModel model)
    {
        var terms = model.Model.Processes.Select(process => process.Body).Append(model.Start);
        All =
        [
            .. terms.SelectMany(term => term.Descendants()).Where(term => term.IsPrefix).DistinctBy(term => term.At),
        ];
        _numbers = All.Index().ToDictionary(step => step.Item.At, step => step.Index);
        _byAction = All.Index().ToLookup(step => (step.Item.Kind, step.Item.Symbol), step => step.Index);
        _hasTerms = model is TermModel;
        _listed = [.. ((model as TermModel)?.Listed ?? []).SelectMany(HeadsOf).Select(head => head.At)];
    }

    public List<Term> All { get; }

    /// <summary>The prefixes and calls of a term that stand behind no prefix.</summary>
    public static IEnumerable<Term> HeadsOf(Term term)
    {
        var pending = new Stack<Term>([term]);
        while (pending.TryPop(out var next))
        {
            WorkBudget.Check();
            if (next.IsPrefix || next.Kind == TermKind.Call)
                yield return next;
            else
                Array.ForEach(next.Parts, pending.Push);
        }
    }

    public int NumberAt(Location at) => _numbers[at];

    /// <summary>
    /// The steps that a prefix in a state of the term encoding may come from. A term that is not listed has lost its
    /// place, and may have turned into a listed one. So then it goes by what the steps look like.
    /// </summary>
    public IEnumerable<int> WrittenAs(Term prefix) =>
        _byAction[(prefix.Kind, prefix.Symbol)]
            .Where(step =>
                All[step].At == prefix.At
                || ((prefix.At.Source is null || !_listed.Contains(All[step].At)) && MayBecome(All[step], prefix))
            );

    /// <summary>The other steps whose prefixes <see cref="WrittenAs"/> may also put down to this one.</summary>
    public IEnumerable<int> MistakenFor(int step) =>
        _byAction[(All[step].Kind, All[step].Symbol)]
            .Where(other => _hasTerms && other != step && MayBecome(All[step], All[other]));

    // For two heads. It errs towards true.
    private static bool MayBecome(Term written, Term ground)
    {
        var isAlike =
            (written.Kind, written.Symbol) == (ground.Kind, ground.Symbol)
            && written.Data.Zip(ground.Data, MayBecome).All(mayBe => mayBe);
        if (!isAlike || ground.Kind == TermKind.Call)
            return isAlike;

        return StoresOf(ground).All(store => StoresOf(written).Any(each => MayStore(each, store)))
            && HeadsOf(ground.Body).All(next => HeadsOf(written.Body).Any(each => MayBecome(each, next)));
    }

    private static bool MayBecome(Expr written, Expr ground) =>
        !written.IsConstant || !ground.IsConstant || written.Datum == ground.Datum;

    private static bool MayStore(Term written, Term ground) =>
        VariableOf(written.Data[0]) == VariableOf(ground.Data[0]) && MayBecome(written.Data[1], ground.Data[1]);

    private static Variable? VariableOf(Expr target) =>
        target.Variable ?? (target.Operands is [var whole, ..] ? VariableOf(whole) : null);

    private static IEnumerable<Term> StoresOf(Term prefix) =>
        prefix.Statements?.Descendants().Where(statement => statement.Kind == TermKind.Store) ?? [];
}
