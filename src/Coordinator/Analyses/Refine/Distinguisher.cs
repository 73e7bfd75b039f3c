using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// Builds a formula that holds in one block and fails in another, from the history of splits, as in the proofs of the
/// paper's two Hennessy-Milner theorems. Two blocks that parted in round k differ in their steps into the blocks of
/// round k - 1, which gives a formula of depth k. Under strong and state-based bisimilarity none is shallower.
/// </summary>
internal sealed class Distinguisher(Quotient quotient, Vocabulary words, Bisimilarity equivalence)
{
    // Pruning tries every part on both sides, which is quadratic.
    private const int MostPrunedLength = 3_000;

    private readonly Dictionary<(BlockId Holds, BlockId Fails), Distinction> _built = [];
    private readonly Dictionary<(Distinction, BlockId), bool> _values = [];

    private bool IsBranching => equivalence.HasInertSteps();

    /// <param name="aligned">
    /// The right side under the left one's valuation. Only stateless bisimilarity tells them apart.
    /// </param>
    /// <exception cref="LimitException">The formula would be too large.</exception>
    public string Explain(BlockId left, BlockId aligned, BlockId right)
    {
        if (!IsBranching && quotient.RoundOfParting(left, aligned) >= Limits.Nesting)
            throw TooLarge();

        var formula = Build(left, aligned);
        foreach (var set in words.Alignment().Reverse())
            formula = words.Step(Modality.Diamond, set, formula);

        bool Distinguishes(Distinction candidate) => Holds(candidate, left) && !Holds(candidate, right);
        if (!Distinguishes(formula))
            throw new InvalidOperationException("The distinguishing formula does not distinguish.");

        while (formula.Length <= MostPrunedLength && formula.Simpler().FirstOrDefault(Distinguishes) is { } simpler)
            formula = simpler;

        return TextOf(formula);
    }

    /// <exception cref="LimitException">It is too large.</exception>
    public static string TextOf(Distinction formula)
    {
        var text = formula.Length <= Limits.FormulaLength ? formula.ToString() : throw TooLarge();
        return CanBeRead(text) && text.Length <= Limits.FormulaLength ? text : throw TooLarge();
    }

    // The parser has limits of its own.
    private static bool CanBeRead(string formula)
    {
        try
        {
            Parser.Formula(new SourceText("formula", formula), DeclaredNames.None);
            return true;
        }
        catch (ModelException)
        {
            return false;
        }
    }

    private static LimitException TooLarge() =>
        new(
            $"a distinguishing formula would pass the limit of {Spelling.Count(Limits.FormulaLength, "character")} "
                + $"or of {Spelling.Count(Limits.Nesting, "level")}"
        );

    private Distinction Build(BlockId holds, BlockId fails)
    {
        if (_built.TryGetValue((holds, fails), out var known))
            return known;

        WorkBudget.Check();
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge();

        var formula = quotient.RoundOfParting(holds, fails) switch
        {
            0 => words.Check(quotient[holds].State, quotient[fails].State),
            var round when IsBranching => BuildBranching(holds, fails, round - 1),
            var round => BuildStrong(holds, fails, round - 1),
        };
        if (formula.Length > Limits.FormulaLength)
            throw TooLarge();

        return _built[(holds, fails)] = formula;
    }

    // <a>(f1 && ...) for a step that the other block cannot match, or [a](f1 || ...) for one of the other's that this
    // one cannot. Each f deals with one answer, so the step with the fewest answers is taken.
    private Distinction BuildStrong(BlockId holds, BlockId fails, long round)
    {
        var ours = TargetsByLabel(holds);
        var theirs = TargetsByLabel(fails);
        var diamonds = UnmatchedSteps(Modality.Diamond, ours, theirs, round);
        var boxes = UnmatchedSteps(Modality.Box, theirs, ours, round);
        var (modality, (label, target), _) = diamonds.Concat(boxes).MinBy(unmatched => unmatched.Answers)!;

        var body =
            modality == Modality.Diamond ? HoldingOnlyIn(target, theirs[label]) : FailingOnlyIn(target, ours[label]);
        return words.Step(modality, label, body);
    }

    private ILookup<LabelId, BlockId> TargetsByLabel(BlockId source) =>
        quotient.EdgesFrom([source]).ToLookup(edge => edge.Step.Label, edge => edge.Step.Target);

    private IEnumerable<UnmatchedStep> UnmatchedSteps(
        Modality modality,
        ILookup<LabelId, BlockId> steps,
        ILookup<LabelId, BlockId> answers,
        long round
    )
    {
        foreach (var targets in steps)
        {
            var answered = answers[targets.Key].Select(target => quotient.AncestorAfter(round, target)).ToHashSet();
            foreach (var target in targets)
            {
                if (!answered.Contains(quotient.AncestorAfter(round, target)))
                    yield return new UnmatchedStep(modality, new BlockStep(targets.Key, target), answered.Count);
            }
        }
    }

    // <tau*>(f && <a>g) for an edge in the branching signature of one block and not of the other. Here g rules out the
    // answers that lead elsewhere, and f those that come after a tau step that is not inert. That is enough because a
    // silent path that leaves a block does not come back to it.
    private Distinction BuildBranching(BlockId holds, BlockId fails, long round)
    {
        BlockStep AsItWas(QuotientEdge edge) =>
            edge.Step with
            {
                Target = quotient.AncestorAfter(round, edge.Step.Target),
            };

        var theirs = BranchingSignature(fails, round).Select(AsItWas).ToHashSet();
        var unmatched = BranchingSignature(holds, round)
            .Where(edge => !theirs.Contains(AsItWas(edge)))
            .Take(1)
            .ToList();
        if (unmatched is not [var edge])
            return BuildDivergence(holds, fails, round) ?? new Distinction(DistinctionKind.Not, [Build(fails, holds)]);

        var (label, target) = edge.Step;
        var answers = AnswersTo(label, fails);
        var leadElsewhere = answers.Where(answer => AsItWas(answer) != AsItWas(edge));
        var after = HoldingOnlyIn(target, leadElsewhere.Select(answer => answer.Step.Target));
        var step =
            label == LabelId.Tau
                ? new Distinction(DistinctionKind.MaybeTau, [after])
                : words.Step(Modality.Diamond, label, after);

        var remaining = answers.Where(answer => Holds(after, answer.Step.Target));
        var before = HoldingOnlyIn(edge.Source, remaining.Select(answer => answer.Source));
        return new Distinction(DistinctionKind.Silently, [Distinction.Junction(Connective.And, [before, step])]);
    }

    // Null unless only the first could go on silently for ever within their block, as that was after the round.
    private Distinction? BuildDivergence(BlockId holds, BlockId fails, long round)
    {
        var block = quotient.AncestorAfter(round, holds);
        List<BlockId> DivergentWithin(BlockId start) =>
            quotient.SilentlyReached(start, other => quotient.AncestorAfter(round, other) == block).FindAll(Diverges);

        if (DivergentWithin(holds) is not [var divergent, ..] || DivergentWithin(fails).Count > 0)
            return null;

        var rivals = quotient.SilentlyReached(fails, _ => true).Where(Diverges);
        return new Distinction(DistinctionKind.Diverging, [HoldingOnlyIn(divergent, rivals)]);
    }

    private bool Diverges(BlockId block) => quotient[block].Steps.Contains(new BlockStep(LabelId.Tau, block));

    // The edges that were not inert after a round, from what inert ones led to.
    private IEnumerable<QuotientEdge> BranchingSignature(BlockId start, long round)
    {
        var block = quotient.AncestorAfter(round, start);
        bool WasInBlock(BlockId other) => quotient.AncestorAfter(round, other) == block;

        var edges = quotient.EdgesFrom(quotient.SilentlyReached(start, WasInBlock));
        return edges.Where(edge => edge.Step.Label != LabelId.Tau || !WasInBlock(edge.Step.Target));
    }

    // The edges with a label that come after any tau steps. A tau step can also be answered by staying put.
    private List<QuotientEdge> AnswersTo(LabelId label, BlockId start)
    {
        var reached = quotient.SilentlyReached(start, _ => true);
        var answers = quotient.EdgesFrom(reached).FindAll(edge => edge.Step.Label == label);
        if (label == LabelId.Tau)
            answers.AddRange(reached.Select(block => new QuotientEdge(block, new BlockStep(label, block))));

        return answers;
    }

    // A conjunction that holds in the block and in no rival.
    private Distinction HoldingOnlyIn(BlockId block, IEnumerable<BlockId> rivals)
    {
        var conjuncts = new List<Distinction>();
        foreach (var rival in HardestFirst(block, rivals))
        {
            if (conjuncts.TrueForAll(conjunct => Holds(conjunct, rival)))
                conjuncts.Add(Build(block, rival));
        }

        return Distinction.Junction(Connective.And, conjuncts);
    }

    // A disjunction that holds in all rivals and not in the block.
    private Distinction FailingOnlyIn(BlockId block, IEnumerable<BlockId> rivals)
    {
        var disjuncts = new List<Distinction>();
        foreach (var rival in HardestFirst(block, rivals))
        {
            if (!disjuncts.Exists(disjunct => Holds(disjunct, rival)))
                disjuncts.Add(Build(rival, block));
        }

        return Distinction.Junction(Connective.Or, disjuncts);
    }

    // What tells the rival that parted last from the block often does for the others too.
    private IEnumerable<BlockId> HardestFirst(BlockId block, IEnumerable<BlockId> rivals) =>
        rivals.Distinct().OrderByDescending(rival => quotient.RoundOfParting(block, rival));

    private bool Holds(Distinction formula, BlockId block)
    {
        WorkBudget.Check();
        if (_values.TryGetValue((formula, block), out var known))
            return known;

        if (_values.Count > Limits.Expansion)
            throw new LimitException("finding a distinguishing formula takes too long");

        bool BodyHolds(BlockId next) => Holds(formula.Operands[0], next);
        IEnumerable<BlockId> Targets(LabelId label) =>
            quotient[block].Steps.Where(step => step.Label == label).Select(step => step.Target);

        return _values[(formula, block)] = formula.Kind switch
        {
            DistinctionKind.Check => words.Has(quotient[block].State, formula.Checked),
            DistinctionKind.And => formula.Operands.All(operand => Holds(operand, block)),
            DistinctionKind.Or => formula.Operands.Any(operand => Holds(operand, block)),
            DistinctionKind.Not => !BodyHolds(block),
            DistinctionKind.Box => Targets(formula.Label).All(BodyHolds),
            DistinctionKind.Diamond or DistinctionKind.Set => Targets(formula.Label).Any(BodyHolds),
            DistinctionKind.Silently => quotient.SilentlyReached(block, _ => true).Any(BodyHolds),
            DistinctionKind.Diverging => quotient.SilentlyReached(block, _ => true).Where(Diverges).Any(BodyHolds),
            DistinctionKind.MaybeTau => BodyHolds(block) || Targets(LabelId.Tau).Any(BodyHolds),
            _ => throw new UnreachableException(),
        };
    }

    /// <param name="Answers">The blocks, as they were, that the other side reaches with the same label.</param>
    private sealed record UnmatchedStep(Modality Modality, BlockStep Step, int Answers);
}
