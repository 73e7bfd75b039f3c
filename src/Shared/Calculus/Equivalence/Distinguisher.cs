using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Equivalence;

/// <summary>
/// Builds a formula that holds in one block and fails in another, from the history of splits, as in the proofs of the
/// paper's two Hennessy-Milner theorems. Two blocks that parted in round k differ in their steps into the blocks of round
/// k - 1, which gives a formula of depth k; under strong and state-based bisimilarity none is shallower.
/// </summary>
internal sealed class Distinguisher(IQuotient quotient, Vocabulary words, bool branching)
{
    // Pruning tries every part on both sides, which is quadratic.
    private const int MostPrunedLength = 3_000;

    private readonly Dictionary<(long, long), Distinction> _built = [];
    private readonly Dictionary<(Distinction, long), bool> _values = [];

    /// <param name="aligned">The right side under the left one's valuation, which matters only for stateless bisimilarity.</param>
    /// <exception cref="LimitException">The formula would be too large.</exception>
    public string Explain(long left, long aligned, long right)
    {
        if (!branching && Parted(left, aligned) >= Limits.Nesting)
            throw TooLarge();
        var formula = words
            .Alignment()
            .Reverse()
            .Aggregate(Build(left, aligned), (inner, set) => words.Step(set, box: false, inner));
        bool Distinguishes(Distinction f) => Holds(f, left) && !Holds(f, right);
        if (!Distinguishes(formula))
            throw new InvalidOperationException("The distinguishing formula does not distinguish.");
        while (formula.Length <= MostPrunedLength && formula.Simpler().FirstOrDefault(Distinguishes) is { } simpler)
            formula = simpler;
        var text = formula.ToString();
        try
        {
            Syntax.Parser.Expression(new SourceText("formula", text));
        }
        catch (ModelException)
        {
            throw TooLarge();
        }
        return text.Length <= Limits.FormulaLength ? text : throw TooLarge();
    }

    private static LimitException TooLarge() =>
        new(
            $"a distinguishing formula would pass the limit of {Spelling.Count(Limits.FormulaLength, "character")} or of {Spelling.Count(Limits.Nesting, "level")}"
        );

    private Distinction Build(long holds, long fails)
    {
        if (_built.TryGetValue((holds, fails), out var known))
            return known;
        if (!System.Runtime.CompilerServices.RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge();
        var round = Parted(holds, fails);
        var formula =
            round == 0 ? words.Check(quotient[holds].State, quotient[fails].State)
            : branching ? Branching(holds, fails, round - 1)
            : Strong(holds, fails, round - 1);
        return _built[(holds, fails)] = formula.Length <= Limits.FormulaLength ? formula : throw TooLarge();
    }

    // <a>(f1 && ...) for a step that the other cannot match, or [a](f1 || ...) for one of the other's that this cannot.
    private Distinction Strong(long holds, long fails, long before)
    {
        var (ours, theirs) = (
            Steps([holds]).ToLookup(s => s.Label, s => s.Target),
            Steps([fails]).ToLookup(s => s.Label, s => s.Target)
        );
        IEnumerable<(bool Box, ulong Label, long Target, int Rivals)> Unmatched(
            bool box,
            ILookup<ulong, long> steps,
            ILookup<ulong, long> answers
        ) =>
            from same in steps
            let matched = answers[same.Key].Select(t => At(t, before)).ToHashSet()
            from target in same
            where !matched.Contains(At(target, before))
            select (box, same.Key, target, matched.Count);

        var (box, label, target, _) = Unmatched(false, ours, theirs)
            .Concat(Unmatched(true, theirs, ours))
            .MinBy(c => c.Rivals);
        return words.Step(label, box, Separate(target, box ? ours[label] : theirs[label], all: !box));
    }

    // <tau*>(f && <a>g). Blocks are convex: a silent path that leaves one does not come back, so f can stand for the block.
    private Distinction Branching(long holds, long fails, long before)
    {
        var block = At(holds, before);
        IEnumerable<(long Source, ulong Label, long Target)> Signature(long start) =>
            Steps(Silent(start, b => At(b, before) == block))
                .Where(s => s.Label != LabelTable.Tau || At(s.Target, before) != block);

        var matched = Signature(fails).Select(s => (s.Label, At(s.Target, before))).ToHashSet();
        if (
            Signature(holds).Where(s => !matched.Contains((s.Label, At(s.Target, before)))).Take(1).ToList()
            is not [var (source, label, target)]
        )
            return new Distinction(DistinctionKind.Not, [Build(fails, holds)]);

        var reached = Silent(fails, _ => true);
        var answers = Steps(reached)
            .Where(s => s.Label == label)
            .Select(s => (s.Source, s.Target))
            .Concat(label == LabelTable.Tau ? reached.Select(b => (Source: b, Target: b)) : [])
            .ToList();
        var after = Separate(
            target,
            answers.Select(a => a.Target).Where(t => At(t, before) != At(target, before)),
            all: true
        );
        var step =
            label == LabelTable.Tau
                ? new Distinction(DistinctionKind.MaybeTau, [after])
                : words.Step(label, box: false, after);
        var first = Separate(source, answers.Where(a => Holds(after, a.Target)).Select(a => a.Source), all: true);
        return new Distinction(DistinctionKind.Silently, [Distinction.Junction(true, [first, step])]);
    }

    // A conjunction that holds in the block and in no rival, or a disjunction that holds in all rivals and not in the block.
    // The hardest rival comes first, since what tells it apart often does for the others too.
    private Distinction Separate(long block, IEnumerable<long> rivals, bool all)
    {
        var parts = new List<Distinction>();
        foreach (var rival in rivals.Distinct().OrderByDescending(r => Parted(block, r)))
        {
            if (parts.TrueForAll(part => Holds(part, rival) == all))
                parts.Add(all ? Build(block, rival) : Build(rival, block));
        }
        return Distinction.Junction(all, parts);
    }

    private bool Holds(Distinction f, long block)
    {
        if (_values.TryGetValue((f, block), out var known))
            return known;
        if (_values.Count > Limits.Expansion)
            throw new LimitException("finding a distinguishing formula takes too long");
        bool Then(long next) => Holds(f.Operands[0], next);
        IEnumerable<long> Targets() => quotient[block].Steps.Where(s => s.Label == f.Symbol).Select(s => s.Target);
        return _values[(f, block)] = f.Kind switch
        {
            DistinctionKind.Check => words.Value(quotient[block].State, (int)f.Symbol) == f.Value,
            DistinctionKind.And => f.Operands.All(o => Holds(o, block)),
            DistinctionKind.Or => f.Operands.Any(o => Holds(o, block)),
            DistinctionKind.Not => !Then(block),
            DistinctionKind.Box => Targets().All(Then),
            DistinctionKind.Silently => Silent(block, _ => true).Any(Then),
            DistinctionKind.MaybeTau => Then(block) || Targets().Any(Then),
            _ => Targets().Any(Then),
        };
    }

    // In an order that does not depend on how the blocks happen to be numbered.
    private List<(long Source, ulong Label, long Target)> Steps(List<long> blocks)
    {
        quotient.Prefetch(blocks.SelectMany(b => quotient[b].Steps).Select(s => s.Target));
        var byState = Comparer<ulong[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        return
        [
            .. blocks.SelectMany(b =>
                quotient[b]
                    .Steps.OrderBy(s => s.Label)
                    .ThenBy(s => quotient[s.Target].State, byState)
                    .Select(s => (b, s.Label, s.Target))
            ),
        ];
    }

    private List<long> Silent(long start, Func<long, bool> within)
    {
        var (reached, seen) = (new List<long> { start }, new HashSet<long> { start });
        for (var done = 0; done < reached.Count; )
        {
            var level = reached[done..(done = reached.Count)];
            reached.AddRange(
                Steps(level)
                    .Where(s => s.Label == LabelTable.Tau && within(s.Target) && seen.Add(s.Target))
                    .Select(s => s.Target)
            );
        }
        return reached;
    }

    // The block that this one was part of after the given round.
    private long At(long block, long round)
    {
        while (quotient[block].Born > round)
            block = quotient[block].Parent;
        return block;
    }

    private long Parted(long a, long b)
    {
        var round = long.MaxValue;
        while (a != b)
        {
            if (quotient[a].Born < quotient[b].Born)
                (a, b) = (b, a);
            (round, a) = (quotient[a].Born, quotient[a].Parent);
        }
        return round;
    }
}
