using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>A model as the translation needs it: some <c>encap</c> and <c>hide</c> around sequential components in parallel.</summary>
internal sealed class Fragment
{
    private readonly Model _model;
    private readonly Unfolder _unfolder;
    private readonly List<Term> _scopes = [];

    /// <exception cref="ModelException">The model is outside the fragment.</exception>
    public Fragment(Model model, Term init)
    {
        (_model, _unfolder) = (model, new Unfolder(model));
        Descend(new Substitution().Apply(init), inParallel: false);
        var pending = new Queue<Term>(Components);
        while (pending.TryDequeue(out var term))
            CheckSequential(term, "here", pending);
    }

    /// <summary>Ground terms, with their calls still folded.</summary>
    public List<Term> Components { get; } = [];

    /// <summary>The equations that the components can call.</summary>
    public SortedSet<int> Processes { get; } = [];

    public static IEnumerable<Term> Descendants(Term term)
    {
        for (
            var pending = new Stack<Term>([term]);
            pending.TryPop(out var next);
            Array.ForEach(next.Parts, pending.Push)
        )
            yield return next;
    }

    /// <summary>The body of a ground call. Null if an argument is faulty.</summary>
    public Term? BodyOf(Term call)
    {
        if (_unfolder.Normalise(call).Kind == TermKind.Call)
            return null;
        var values = new Substitution();
        foreach (var (i, argument) in call.Data.Index())
            values[i] = argument.Value;
        return values.Apply(_model.Processes[call.Symbol].Body);
    }

    public Term Normalise(Term ground) => _unfolder.Normalise(ground);

    /// <summary>The innermost scope that names the action, which decides whether it is blocked or hidden.</summary>
    public TermKind? FateOf(int action) =>
        _scopes.FindLast(scope => _model.NameSets[scope.Symbol].HasAction(action))?.Kind;

    public bool IsHidden(Variable variable) =>
        _scopes.Exists(scope => _model.NameSets[scope.Symbol].HasVariable(variable.Index));

    private static ModelException Outside(Location at, Term term, string place) =>
        new(
            at,
            $"cannot translate {(term.Kind == TermKind.Encap ? "an encap" : term.Kind == TermKind.Hide ? "a hide" : "a parallel composition")} {place}: "
                + "the translation covers encap and hide around a parallel composition of sequential processes"
        );

    private void Descend(Term term, bool inParallel)
    {
        if (term.Kind == TermKind.Call && _unfolder.Normalise(term).IsStatic)
        {
            Descend(BodyOf(term)!, inParallel);
        }
        else if (term.Kind == TermKind.Parallel)
        {
            Array.ForEach(term.Parts, part => Descend(part, inParallel: true));
        }
        else if (term.IsStatic)
        {
            _scopes.Add(inParallel ? throw Outside(term.At, term, "inside a parallel composition") : term);
            Descend(term.Body, inParallel);
        }
        else
        {
            Components.Add(term);
        }
    }

    private void CheckSequential(Term term, string place, Queue<Term> pending)
    {
        if (term.IsStatic || term.Kind == TermKind.Par)
            throw Outside(
                term.At,
                term,
                place == "here" ? "in a process that is called under a prefix, a guard or a choice" : place
            );
        if (term.Kind == TermKind.Call && Processes.Add(term.Symbol))
            pending.Enqueue(_model.Processes[term.Symbol].Body);
        foreach (var part in term.Parts)
            CheckSequential(
                part,
                term.IsPrefix ? "under a prefix"
                    : term.Kind == TermKind.Guard ? "under a guard"
                    : "under a choice",
                pending
            );
    }
}
