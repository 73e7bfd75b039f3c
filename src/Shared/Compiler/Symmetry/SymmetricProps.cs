using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>Props that mean on the graph of representatives what the given ones mean on the real graph.</summary>
/// <param name="Pinned">The <see cref="SymmetricValues"/> that must not be permuted for that.</param>
internal sealed record PinnedProps(List<Property> Properties, int[] Pinned);

/// <summary>
/// Decides which props symmetry reduction keeps. A step leads to a permutation of its real target, so whatever a
/// formula asks after a step must be unchanged by permutations.
/// <para>
/// In <c>forall i . [true*] x[i]</c> the whole is, but the part after the steps is not. Such a quantifier need only
/// range over a few values, since a permutation that leaves the initial states as they are takes any other value to
/// those. They are then <i>pinned</i>, and the rest is permuted.
/// </para>
/// </summary>
internal sealed class SymmetricProps(LoweredModel program, SymmetricValues values)
{
    // The quantifiers that range over the pinned values alone.
    private readonly HashSet<Formula> _narrowed = new(ReferenceEqualityComparer.Instance);

    /// <summary>What stands above a part of a formula, once the negations are pushed inwards.</summary>
    private enum Above
    {
        Nothing,
        Boxes,
        Diamonds,
        Both,
    }

    // The variables whose assignments are labels.
    private List<Variable> Assigned =>
        field ??= [
            .. program
                .Model.TermsCalledFrom(program.Start)
                .Where(term => term.Kind == TermKind.Assign)
                .Select(term => program.Model.Variables[term.Symbol])
                .Distinct(),
        ];

    /// <exception cref="ModelException">It names each prop that is not kept.</exception>
    public PinnedProps Keep(List<Property> properties)
    {
        // A prop must hold in each initial state, as if a box led to those.
        var top = InitialValuations.AreSeveral(program.Model) ? Above.Boxes : Above.Nothing;
        var refusals = new List<Diagnostic>();
        var needed = values.Sorts.ToDictionary(sort => sort, _ => 0);
        foreach (var property in properties)
        {
            try
            {
                Check(property.Formula);
                CheckSomethingMoves(property.Formula);
                foreach (var sort in values.Sorts)
                    needed[sort] = Math.Max(needed[sort], Needs(sort, property.Formula, Polarity.Positive, top));
            }
            catch (NotKeptException e)
            {
                refusals.Add(PropRefusal.Of("--symmetry", property, e.Asymmetry.At, e.Asymmetry.Reason));
            }
        }

        if (refusals.Count > 0)
            throw new ModelException([.. refusals.Take(Limits.Diagnostics)]);

        int[] pinned = [.. values.Sorts.SelectMany(sort => ToPin(sort, needed[sort])).Order()];
        return new PinnedProps(
            properties.ConvertAll(each => each with { Formula = Narrow(each.Formula, pinned) }),
            pinned
        );
    }

    private static NotKeptException NotKept(Location at, string reason) => new(new Asymmetry(at, reason));

    // Whether two sorts spell some values alike that permutations treat differently: numbers, or a list and a bag.
    private static bool AreSpelledAlike(Sort a, Sort b) =>
        (a.Required, b.Required) switch
        {
            ({ Key: { } ours } x, { Key: { } theirs } y) => AreSpelledAlike(ours.Sort, theirs.Sort)
                || AreSpelledAlike(x.Item!, y.Item!),
            ({ IsCollection: true } x, { IsCollection: true } y) => (x.Kind == SortKind.Set) == (y.Kind == SortKind.Set)
                && (AreSpelledAlike(x.Item!, y.Item!) || (x.Kind != y.Kind && x.HasSymmetry)),
            ({ Kind: SortKind.Integer or SortKind.Symmetric } x, { Kind: SortKind.Integer or SortKind.Symmetric } y) =>
                x != y,
            _ => false,
        };

    // Whether the formula uses the name in a state after the one in which it is asked.
    private static bool UsesAfterStep(Formula f, int slot)
    {
        bool Uses(IEnumerable<Expr> expressions) => expressions.Any(e => e.Mentions(each => each == slot));
        static bool IsOneStep(RegularPath path) =>
            path is RegularPath.Step || (path is RegularPath.Either either && either.Options.All(IsOneStep));

        var asked = f switch
        {
            Formula.Modal modal => IsOneStep(modal.Path) ? modal.Body : modal,
            Formula.Happens or Formula.Inevitably or Formula.Ltl or Formula.Temporal => f,
            _ => null,
        };
        return asked is null
            ? f.Operands().Any(operand => UsesAfterStep(operand, slot))
            : Uses(asked.Descendants().SelectMany(part => part.Expressions()));
    }

    private static Above Below(Above above, Modality modality)
    {
        var alone = modality == Modality.Box ? Above.Boxes : Above.Diamonds;
        return above == Above.Nothing || above == alone ? alone : Above.Both;
    }

    // Whether a refutation under boxes, or a proof under diamonds, needs just one operand or instance.
    private static bool TakesOne(Connective connective, Above above) =>
        above == Above.Nothing || above == (connective == Connective.And ? Above.Boxes : Above.Diamonds);

    private void Check(Formula whole)
    {
        foreach (var f in whole.Descendants())
        {
            if (PropRefusal.OperatorIn(f) is { } reason)
                throw NotKept(f.At, reason);
            var evaluated = f is Formula.Check or Formula.Refines ? f.Expressions() : [];
            if (evaluated.Select(QuantifierOrder.InCondition).OfType<Asymmetry>().FirstOrDefault() is { } risk)
                throw new NotKeptException(risk);

            foreach (var assumption in (f as Formula.Assuming)?.Assumptions ?? [])
                CheckAssumption(assumption);

            if (f is Formula.Quantified { Extent: { Source: { } source, Sort.HasSymmetry: true } })
                throw NotKept(
                    source.At,
                    "it follows these members through steps, which permute them; range over their type"
                );

            if (
                f is Formula.Quantified { Extent.Source: { } other }
                && QuantifierOrder.InCondition(other) is { } inSource
            )
                throw new NotKeptException(inSource);

            if (f is not Formula.Quantified { Extent.Sort.HasSymmetry: true })
                f.Expressions().ToList().ForEach(CheckLiterals);
            foreach (var spelled in f.Leaves().OfType<LabelSet.Spelled>())
                CheckSpelling(spelled);
            foreach (var assign in f.Leaves().OfType<LabelSet.Assign>())
                CheckAnyCell(assign);
        }
    }

    // Each condition on a loop must be the same condition after a permutation.
    private void CheckAssumption(Assumption assumption)
    {
        if (assumption.Kind == AssumptionKind.Justness)
            throw NotKept(assumption.At, "justness asks that each component moves, and the steps permute those");

        foreach (var (name, extent) in assumption.Binders)
        {
            if (!extent.Sort.HasSymmetry)
                Array.ForEach([extent.Low, extent.High], CheckLiterals);
            else if (assumption.Kind != AssumptionKind.Optional && assumption.Labels is not null)
                throw NotKept(assumption.At, $"this is one assumption for each '{name}', and the steps permute those");
        }
    }

    // The specification's table is not permuted, so the values that it sees must not be.
    private static bool IsObserved(Sort symmetric, Formula.Refines prop)
    {
        bool IsIn(Domain domain) => domain.Sort == symmetric || (!domain.IsScalar && domain.PartTypes.Any(IsIn));
        return prop.Expressions().Any(value => IsIn(value.Sort.Least));
    }

    private void CheckSomethingMoves(Formula whole)
    {
        if (whole is Formula.Refines prop && values.Sorts.All(sort => IsObserved(sort, prop)))
            throw NotKept(prop.At, "what it observes tells the values of each symmetric type apart");
    }

    private void CheckLiterals(Expr e)
    {
        if (e.IsConstant && !values.IsInvariant(e.Sort, e.Datum))
            throw NotKept(
                e.At,
                $"it names {e.Sort.Spell(e.Datum)}, which a permutation changes; use 'forall' or 'exists'"
            );

        // The keys of a map that is written out are no operands, but they are literals all the same.
        if (e is { Op: Op.Map, Sort.Key.Sort.HasSymmetry: true } && e.Operands.Distinct().Count() > 1)
            throw NotKept(e.At, "it names the keys of this map, which a permutation changes; write '[k: K -> e]'");

        var isOverSymmetric = e.HasExtent && e.Extent is { Source: null, Sort.HasSymmetry: true };
        Array.ForEach(isOverSymmetric ? e.Operands[2..] : e.Operands, CheckLiterals);
    }

    private void CheckSpelling(LabelSet.Spelled spelled)
    {
        var labels = program.Labels;
        bool IsMovedBy(Permutation permutation, LabelId label) =>
            labels.Encode(permutation.Apply(program.Model, labels.Decode(label))) != label;

        if (labels.Find(spelled.Text) is { } found && values.Generators.Any(each => IsMovedBy(each, found)))
            throw NotKept(
                spelled.At,
                $"it names {spelled.Text}, which a permutation changes; use 'forall' or 'exists'"
            );
    }

    // With no variable to give it a sort, the value is matched by its spelling. An integer is then taken for an
    // identity, and an identity for an integer or for one of another type.
    private void CheckAnyCell(LabelSet.Assign assign)
    {
        if (assign is not { Name: null, Value: { } value })
            return;

        bool IsMistakenIn(Variable variable) =>
            AreSpelledAlike(value.Sort, variable.Domain.Sort)
            && (!value.IsConstant || NamesIdentityIn(variable.Domain, value.Sort.Spell(value.Datum)));

        if (Assigned.Find(IsMistakenIn) is { } other)
        {
            throw NotKept(
                value.At,
                $"its value is also spelled like one of '{other.Name}', and a permutation changes one and not the "
                    + $"other; name the variable, as in 'assign({other.Name}, ...)'"
            );
        }
    }

    private bool NamesIdentityIn(Domain domain, string text) =>
        domain.Parse(text) is { } parsed && !values.IsInvariant(domain.Sort, parsed);

    // How many values of the sort, beside those that the initial states name, are enough for the formula's verdict.
    private int Needs(Sort sort, Formula f, Polarity polarity, Above above)
    {
        switch (f)
        {
            case Formula.Not not:
                return Needs(sort, not.Operand, polarity.Flipped(), above);
            case Formula.Modal modal:
                return Needs(sort, modal.Body, polarity, Below(above, modal.Modality.Under(polarity)));
            case Formula.Ltl ltl:
                return Needs(sort, ltl.Body, polarity, Below(above, Modality.Box.Under(polarity)));
            case Formula.Assuming or Formula.Temporal { Kind: TemporalKind.Next }:
                return Needs(sort, f.Operands()[0], polarity, above);
            case Formula.Temporal
            {
                Kind: TemporalKind.Always or TemporalKind.Eventually,
                Operands: [var body]
            } temporal:
                var like = temporal.Kind == TemporalKind.Always ? Modality.Box : Modality.Diamond;
                return Needs(sort, body, polarity, Below(above, like.Under(polarity)));
            case Formula.Temporal or Formula.Inevitably:
                return f.Operands().Sum(operand => Needs(sort, operand, polarity, Above.Both));
            case Formula.Refines prop:
                return IsObserved(sort, prop) ? (int)sort.Count : 0;
            case Formula.Junction junction:
                var each = Array.ConvertAll(junction.Operands, operand => Needs(sort, operand, polarity, above));
                return TakesOne(junction.Connective.Under(polarity), above) ? each.DefaultIfEmpty().Max() : each.Sum();
            case Formula.Quantified quantified:
                return Needs(sort, quantified, polarity, above);
            default:
                return 0;
        }
    }

    private int Needs(Sort sort, Formula.Quantified f, Polarity polarity, Above above)
    {
        var inBody = Needs(sort, f.Body, polarity, above);
        var range = f.Extent.Sort;
        var isOfThisSort = range == sort || (range.HasSymmetry && range.Kind != SortKind.Symmetric);
        if (inBody == 0 && !(isOfThisSort && UsesAfterStep(f.Body, f.Slot)))
            return 0;

        if (!TakesOne(f.Connective.Under(polarity), above) || (isOfThisSort && range != sort))
        {
            throw NotKept(
                f.At,
                $"it follows each value of '{f.Name}' through later steps, which permute them; that is kept only for a "
                    + "symmetric type itself, with 'forall' under boxes and 'always', or 'exists' under diamonds"
                    + (InitialValuations.AreSeveral(program.Model) ? ", and several initial states count as a box" : "")
            );
        }

        if (!isOfThisSort)
            return inBody;
        _narrowed.Add(f);
        return inBody + 1;
    }

    private IEnumerable<int> ToPin(Sort sort, int needed)
    {
        if (needed == 0)
            return [];

        // The initial term has no literal, so only the valuations can tell values apart.
        var initial = InitialValuations.Of(program.Model).Select(Datum.Sequence).ToHashSet();
        Datum ImageOf(Datum valuation, Permutation swap)
        {
            WorkBudget.Check();
            return Datum.Sequence([.. swap.ApplyToValuation(program.Model, valuation.Items)]);
        }

        var twins = values.TwinClasses(sort, swap => initial.All(each => initial.Contains(ImageOf(each, swap))));
        return twins[0].Take(needed).Concat(twins.Skip(1).SelectMany(named => named));
    }

    private Formula Narrow(Formula f, int[] pinned)
    {
        Datum[] PinnedOf(Sort sort) =>
            [.. values.Of(sort).Intersect(pinned).Select(value => (Datum)(value - values.FirstOf(sort)))];

        return f switch
        {
            Formula.Not not => not with { Operand = Narrow(not.Operand, pinned) },
            Formula.Modal modal => modal with { Body = Narrow(modal.Body, pinned) },
            Formula.Assuming assuming => assuming with { Body = Narrow(assuming.Body, pinned) },
            Formula.Ltl ltl => ltl with { Body = Narrow(ltl.Body, pinned) },
            Formula.Temporal temporal => temporal with
            {
                Operands = Array.ConvertAll(temporal.Operands, operand => Narrow(operand, pinned)),
            },
            Formula.Junction junction => junction with
            {
                Operands = Array.ConvertAll(junction.Operands, operand => Narrow(operand, pinned)),
            },
            Formula.Quantified quantified => quantified with
            {
                Body = Narrow(quantified.Body, pinned),
                Only = _narrowed.Contains(f) ? PinnedOf(quantified.Extent.Sort) : null,
            },
            _ => f,
        };
    }

    private sealed class NotKeptException(Asymmetry asymmetry) : Exception(asymmetry.Reason)
    {
        public Asymmetry Asymmetry { get; } = asymmetry;
    }
}
