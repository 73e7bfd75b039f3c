using System.Collections.Immutable;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Dependencies;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A place where a model or a prop may not treat the values of a symmetric type alike.</summary>
internal sealed record Asymmetry(Location At, string Reason);

/// <summary>
/// A quantifier stops at the first instance that decides it. So if another instance is a run-time error, a state may
/// have that error while a permutation of it has not. This proves that no quantifier over a symmetric type is like
/// that. It knows what guards say of <c>nil</c>, of the cases of variants and of the sizes of lists.
/// </summary>
internal sealed class QuantifierOrder
{
    // The names within a function get slots that no caller has.
    private const int SlotsPerFunction = 1 << 15;

    private Asymmetry? _found;

    /// <summary>Null if the proof succeeds, as for the next.</summary>
    public static Asymmetry? InBehaviour(Model model, Term start)
    {
        var proof = new QuantifierOrder();
        var called = model.TermsCalledFrom(start).Where(term => term.Kind == TermKind.Call);
        foreach (var body in called.Select(call => model.Processes[call.Symbol].Body).Distinct().Append(start))
            proof.Visit(body, known: []);
        return proof._found;
    }

    public static Asymmetry? InCondition(Expr condition)
    {
        var proof = new QuantifierOrder();
        proof.Visit(condition, known: [], within: null);
        return proof._found;
    }

    private static bool IsSymmetricQuantifier(Expr e) => e.Op is Op.Forall or Op.Exists && e.Extent.HasSymmetricOrder;

    private static bool HasSymmetricQuantifier(Expr e) =>
        e.Descendants()
            .Any(part =>
                IsSymmetricQuantifier(part) || (part.Function is { } called && HasSymmetricQuantifier(called.Body))
            );

    // Whether the facts rule out an error of this very operator.
    private static bool IsGuarded(Expr e, ImmutableList<Fact> known)
    {
        var subject = e.Operands[0].Unwidened;
        bool HasItems(long count) =>
            known.Exists(fact => fact is Fact.HasItems(var list, var least) && least >= count && list.Equals(subject));

        return e.Op switch
        {
            Op.Convert => subject.Sort == e.Sort.Optional && known.Contains(new Fact.IsNotNil(subject)),
            Op.CaseField => subject
                .Sort.CasesWith(e.Value)
                .Any(@case => known.Contains(new Fact.IsCase(subject, @case))),
            Op.Head or Op.Tail => HasItems(1),
            Op.Index => e.Operands[1] is { Low: >= 0 } place
                && (
                    place.High < long.MaxValue && HasItems(place.High + 1)
                    || known.Contains(new Fact.IsPlaceIn(subject, place))
                ),
            _ => false,
        };
    }

    private static ImmutableList<Fact> WithoutVariables(ImmutableList<Fact> known) =>
        known.RemoveAll(fact => fact.ReadsGlobals);

    private void Visit(Term term, ImmutableList<Fact> known)
    {
        foreach (var e in term.Data.Where(HasSymmetricQuantifier))
            Visit(e, known, within: null);

        foreach (var (place, part) in term.Parts.Index())
        {
            var isFirst = place == 0;
            var inPart = term.Kind switch
            {
                TermKind.Guard or TermKind.If => Learn(known, term.Data[0], truth: isFirst),

                // What follows a step, or a statement, or a turn of a loop, sees other values in the variables.
                _ when term.IsPrefix && isFirst => WithoutVariables(known),
                TermKind.Block when !isFirst => WithoutVariables(known),
                TermKind.For or TermKind.Parallel or TermKind.Par => WithoutVariables(known),
                _ => known,
            };
            Visit(part, inPart);
        }
    }

    private void Visit(Expr e, ImmutableList<Fact> known, Instance? within)
    {
        WorkBudget.Check();
        if (!e.CanFault || _found is not null)
            return;

        var perhaps = within is null ? null : within with { IsAlwaysEvaluated = false };
        switch (e.Op)
        {
            case Op.Call:
                Array.ForEach(e.Operands, argument => Visit(argument, known, within));
                Visit(BodyOf(e), known, within);
                break;
            case Op.And or Op.Or:
                foreach (var (place, operand) in e.Operands.Index())
                {
                    Visit(operand, known, place == 0 ? within : perhaps);
                    known = Learn(known, operand, truth: e.Op == Op.And);
                }

                break;
            case Op.If:
                Visit(e.Operands[0], known, within);
                Visit(e.Operands[1], Learn(known, e.Operands[0], truth: true), perhaps);
                Visit(e.Operands[2], Learn(known, e.Operands[0], truth: false), perhaps);
                break;
            // Its name may hold the quantifier's value, which the slots of different functions do not show.
            case Op.Let:
                Visit(e.Operands[0], known, within);
                Visit(e.Operands[1], known, perhaps);
                break;
            case var _ when e.HasExtent:
                Visit(e.Operands[0], known, within);
                Visit(e.Operands[1], known, within);
                var isOutermost = within is null && IsSymmetricQuantifier(e);
                Visit(e.Operands[2], known, isOutermost ? new Instance(e, IsAlwaysEvaluated: true) : perhaps);
                if (within is not null && e.CanFailItself)
                    NoteRisk(e, within);

                break;
            default:
                Array.ForEach(e.Operands, operand => Visit(operand, known, within));
                if (within is not null && e.CanFailItself && !IsGuarded(e, known))
                    NoteRisk(e, within);
                break;
        }
    }

    // An error that every instance begins with is met in any order.
    private void NoteRisk(Expr risky, Instance within)
    {
        var quantifier = within.Quantifier;
        if (within.IsAlwaysEvaluated && !risky.Mentions(slot => slot >= quantifier.Slot))
            return;

        var (name, sort) = (quantifier.Name, quantifier.Extent.Sort);
        _found ??= new Asymmetry(
            risky.At,
            $"this may be a run-time error for one value of '{name}' and not for another, and a quantifier stops at "
                + $"the first value that decides it; guard it, as in 'x != nil && x.f', or count all values with "
                + $"'size({{{name}: {sort} | ...}})'"
        );
    }

    private static ImmutableList<Fact> Learn(ImmutableList<Fact> known, Expr condition, bool truth)
    {
        if (SizeTest.Of(condition) is { } test)
            return (truth ? test : test.Negated).LeastSize is { } least
                ? known.Add(new Fact.HasItems(test.List, least))
                : known;

        return (condition.Op, truth, condition.Operands) switch
        {
            (Op.Not, _, [var operand]) => Learn(known, operand, !truth),
            (Op.Call, _, _) => Learn(known, BodyOf(condition), truth),
            (Op.And, true, var all) => all.Aggregate(known, (sofar, each) => Learn(sofar, each, truth)),
            (Op.Or, false, var all) => all.Aggregate(known, (sofar, each) => Learn(sofar, each, truth)),
            (Op.Equal or Op.NotEqual, _, [var a, var b]) => known.AddRange(
                NotNil(a, b, areEqual: truth == (condition.Op == Op.Equal))
                    .Concat(NotNil(b, a, areEqual: truth == (condition.Op == Op.Equal)))
            ),
            (Op.Is, true, [var variant]) => known.Add(new Fact.IsCase(variant.Unwidened, condition.Value)),
            (Op.Less, true, [var place, { Op: Op.Size } size]) => known.Add(
                new Fact.IsPlaceIn(size.Operands[0].Unwidened, place)
            ),
            _ => known,
        };
    }

    private static IEnumerable<Fact> NotNil(Expr subject, Expr other, bool areEqual)
    {
        var isNil = other is { IsConstant: true, Datum.IsNil: true };
        var isNeverNil = other.IsConstant ? !isNil : !other.Unwidened.Sort.IsOptional;
        return (areEqual ? isNeverNil : isNil) ? [new Fact.IsNotNil(subject.Unwidened)] : [];
    }

    // With the arguments in the place of the parameters.
    private static Expr BodyOf(Expr call) =>
        Slots.Raised(call.Function!.Body, SlotsPerFunction * (1 + call.Function.Index), call.Operands);

    /// <summary>The body of the outermost quantifier over a symmetric type.</summary>
    /// <param name="IsAlwaysEvaluated">Whether every instance comes to the place in it that is visited.</param>
    private sealed record Instance(Expr Quantifier, bool IsAlwaysEvaluated);

    private abstract record Fact(bool ReadsGlobals)
    {
        public sealed record IsNotNil(Expr Value) : Fact(Value.ReadsGlobals);

        public sealed record IsCase(Expr Variant, long Case) : Fact(Variant.ReadsGlobals);

        public sealed record HasItems(Expr List, long Least) : Fact(List.ReadsGlobals);

        public sealed record IsPlaceIn(Expr List, Expr Place) : Fact(List.ReadsGlobals || Place.ReadsGlobals);
    }
}
