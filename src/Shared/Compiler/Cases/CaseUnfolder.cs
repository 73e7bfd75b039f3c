using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>
/// The <see cref="Unfolder"/> for terms with unknowns: it gives their normal form in each case. Not thread-safe.
/// </summary>
/// <param name="isVarying">
/// Whether a parameter, by its process and slot, is to be an unknown even for this constant argument. Null says never.
/// </param>
internal sealed class CaseUnfolder(Model model, Func<int, int, Expr, bool>? isVarying = null)
{
    // In nodes, for all the cases of one term.
    private const long MostWork = 1_000_000;
    private const int MostNestedCalls = 500;
    private const int MostConditions = 500;

    // What a case costs beside the nodes that it visits, for each condition that it asks about.
    private const int WorkPerAnswer = 8;

    private long _mostWork;

    /// <summary>The nodes visited over this unfolder's life.</summary>
    public long Work { get; private set; }

    /// <param name="term">Without free locals, but not ground yet.</param>
    /// <param name="known">Conditions on its unknowns that hold.</param>
    /// <exception cref="TooManyCasesException">Or some case has no normal form, though it may never occur.</exception>
    public Decision<Term> Normalise(Term term, Expr[] known)
    {
        _mostWork = Work + MostWork;
        try
        {
            return Split(term, known, given: []);
        }
        catch (ModelException)
        {
            throw new TooManyCasesException(term.At);
        }
    }

    // The tree below the answers that are given.
    private Decision<Term> Split(Term term, Expr[] known, List<bool> given)
    {
        var now = new Case(known, given);
        var substitution = new CaseSubstitution(now);
        var normal = Unfold(substitution.Apply(term), now, substitution, depth: 0);

        Work += substitution.Spent + (now.Answers.Count * WorkPerAnswer);
        if (Work > _mostWork || now.Answers.Count > MostConditions)
            throw new TooManyCasesException(term.At);

        Decision<Term> tree = new Decision<Term>.Leaf(normal);
        for (var place = now.Answers.Count - 1; place >= given.Count; place--)
        {
            var otherwise = Split(term, known, [.. now.Answers.Take(place).Select(answer => answer.Holds), false]);
            tree = new Decision<Term>.Branch(now.Answers[place].Condition, tree, otherwise);
        }

        return tree;
    }

    private Term Unfold(Term term, Case now, Substitution substitution, int depth)
    {
        if (term.StopsUnfolding)
            return term;
        if (depth > MostNestedCalls || substitution.Spent > MostWork)
            throw new TooManyCasesException(term.At);
        if (term.Kind != TermKind.Call)
            return term.With(Array.ConvertAll(term.Parts, part => Unfold(part, now, substitution, depth)));

        return TryBindArguments(term, now, substitution)
            ? Unfold(substitution.Apply(model.Processes[term.Symbol].Body), now, substitution, depth + 1)
            : term;
    }

    private bool TryBindArguments(Term call, Case now, Substitution substitution)
    {
        foreach (var (slot, parameter) in model.Processes[call.Symbol].Parameters.Index())
        {
            var argument = call.Data[slot];
            if (!argument.IsValue || !IsOfType(argument, substitution.Apply(parameter.Extent), now))
                return false;

            // As an unknown of its own, a parameter gives the body one form for all callers.
            var varies = isVarying?.Invoke(call.Symbol, slot, argument) == true || argument.IsUnknown;
            var number = ((long)call.Symbol << 32) + slot;
            substitution.Bind(
                slot,
                varies ? Expr.Typed(Op.Argument, parameter.Extent.Hull, number, [argument], argument.At) : argument
            );
        }

        return true;
    }

    private static bool IsOfType(Expr argument, Extent type, Case now)
    {
        Expr AtMost(Expr a, Expr b) => new(Op.LessOrEqual, Sort.Bool, 0, [a, b]);

        if (type.IsFixed)
            return now.Holds(Unknowns.Within(type.Hull, argument));

        return type.Low.IsValue
            && type.High.IsValue
            && now.Holds(AtMost(type.Low, argument))
            && now.Holds(AtMost(argument, type.High));
    }
}
