using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// A model as the translation needs it: some <c>encap</c> and <c>hide</c> around sequential components in parallel.
/// </summary>
internal sealed class Fragment
{
    private readonly Model _model;
    private readonly Unfolder _unfolder;

    // Outermost first.
    private readonly List<Term> _scopes = [];

    /// <exception cref="ModelException">The model is outside the fragment.</exception>
    public Fragment(Model model, Term init)
    {
        _model = model;
        _unfolder = new Unfolder(model);
        AddComponents(WithoutScopes(new Substitution().Apply(init)));

        var pending = new Queue<Term>(Components);
        while (pending.TryDequeue(out var term))
            CheckSequential(term, "in a process that is called under a prefix, a guard or a choice", pending);
    }

    /// <summary>Ground terms, with their calls still folded.</summary>
    public List<Term> Components { get; } = [];

    /// <summary>The equations that the components can call.</summary>
    public SortedSet<int> Processes { get; } = [];

    /// <summary>Whether some step that they can come to has a block that writes a variable.</summary>
    public bool HasWritingBlock { get; private set; }

    /// <inheritdoc cref="Unfolder.BodyOf"/>
    public Term? BodyOf(Term call) => _unfolder.BodyOf(call);

    public Term Normalise(Term ground) => _unfolder.Normalise(ground);

    /// <summary>The innermost scope that names the action, which decides whether it is blocked or hidden.</summary>
    public TermKind? FateOf(int action) =>
        _scopes.FindLast(scope => _model.NameSets[scope.Symbol].HasAction(action))?.Kind;

    public bool IsHidden(Variable variable) =>
        _scopes.Exists(scope => _model.NameSets[scope.Symbol].HasVariable(variable.Index));

    private static ModelException Outside(Term term, string place)
    {
        var what = term.Kind switch
        {
            TermKind.Encap => "an encap",
            TermKind.Hide => "a hide",
            _ => "a parallel composition",
        };
        return new ModelException(
            term.At,
            $"cannot translate {what} {place}: "
                + "the translation covers encap and hide around a parallel composition of sequential processes"
        );
    }

    // Looks through the calls that stand for a static operator.
    private Term Exposed(Term term)
    {
        while (term.Kind == TermKind.Call && _unfolder.Normalise(term).IsStatic)
            term = BodyOf(term)!;
        return term;
    }

    private Term WithoutScopes(Term term)
    {
        for (term = Exposed(term); term.Kind is TermKind.Encap or TermKind.Hide; term = Exposed(term.Body))
            _scopes.Add(term);
        return term;
    }

    private void AddComponents(Term term)
    {
        term = Exposed(term);
        if (term.Kind == TermKind.Parallel)
            Array.ForEach(term.Parts, AddComponents);
        else if (term.IsStatic)
            throw Outside(term, "inside a parallel composition");
        else
            Components.Add(term);
    }

    private void CheckSequential(Term term, string place, Queue<Term> called)
    {
        if (term.IsStatic || term.Kind == TermKind.Par)
            throw Outside(term, place);
        HasWritingBlock |= term.Kind == TermKind.Store;
        if (term.Kind == TermKind.Call && Processes.Add(term.Symbol))
            called.Enqueue(_model.Processes[term.Symbol].Body);

        var below = term switch
        {
            { IsPrefix: true } => "under a prefix",
            { Kind: TermKind.Guard } => "under a guard",
            { Kind: TermKind.Let } => "under a let",
            _ => "under a choice",
        };
        foreach (var part in term.Parts)
            CheckSequential(part, below, called);
    }
}
