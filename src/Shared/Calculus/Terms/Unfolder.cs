using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Gives ground terms their normal form, in which every call that is not under a prefix is replaced by its body.
/// A call with a faulty argument stays, and is an error for the state that reaches it. Not thread-safe.
/// </summary>
internal sealed class Unfolder(Model model)
{
    private const long CachedNodes = 2_000_000;

    private readonly Dictionary<Term, Term> _bodies = [];
    private readonly Dictionary<Term, Term> _calls = [];
    private readonly List<Term> _path = [];
    private readonly HashSet<Term> _onPath = [];
    private Substitution _substitution = new();
    private long _cachedNodes;

    /// <summary>The nodes visited over this unfolder's life.</summary>
    public long Work { get; private set; }

    /// <summary>A call that has lately unfolded to this sequential term, to show in its place.</summary>
    public Term? CallFor(Term body) => _calls.GetValueOrDefault(body);

    /// <summary>The normal form of a closed term that may still hold binders.</summary>
    public Term Start(Term closed) => Normalise(new Substitution().Apply(closed));

    public Term Normalise(Term ground)
    {
        if (ground.IsPrefix)
            return ground;
        _path.Clear();
        _onPath.Clear();
        if (_cachedNodes > CachedNodes)
        {
            _bodies.Clear();
            _calls.Clear();
            _cachedNodes = 0;
        }
        _substitution = new Substitution();
        var normal = Unfold(ground);
        Work += _substitution.Spent;
        _cachedNodes += _substitution.Spent;
        return normal;
    }

    private Term Unfold(Term term)
    {
        if (term.IsPrefix || term.Kind == TermKind.Delta)
            return term;
        _substitution.Spend(1, term.At);
        if (term.Kind == TermKind.Call)
            return Call(term);
        var parts = Array.ConvertAll(term.Parts, Unfold);
        if (parts.AsSpan().SequenceEqual(term.Parts, ReferenceEqualityComparer.Instance))
            return term;
        if (parts.Sum(p => p.Size) > Limits.Expansion || parts.Max(p => p.Depth) > Limits.TermDepth)
            throw Substitution.TooLarge(term.At);
        _substitution.Spend((UInt128)parts.Sum(p => p.Parts.Length), term.At);
        return term.With(parts);
    }

    private Term Call(Term call)
    {
        if (_bodies.TryGetValue(call, out var known))
            return known;
        var process = model.Processes[call.Symbol];
        for (var i = 0; i < call.Data.Length; i++)
        {
            var (low, high) = (
                _substitution.Apply(process.Parameters[i].Low),
                _substitution.Apply(process.Parameters[i].High)
            );
            var argument = call.Data[i];
            if (
                !(
                    argument.IsConstant
                    && low.IsConstant
                    && high.IsConstant
                    && low.Value <= argument.Value
                    && argument.Value <= high.Value
                )
            )
                return call;
            _substitution[i] = argument.Value;
        }
        if (!_onPath.Add(call))
            throw Unguarded(
                call.At,
                _path.SkipWhile(c => !c.Equals(call)).Append(call).Select(c => TermPrinter.Print(model, c))
            );
        if (_path.Count == Limits.UnguardedCalls)
            throw new ModelException(
                call.At,
                $"unfolding {process.Name} passes the limit of {Spelling.Count(Limits.UnguardedCalls, "call")} with no step between them"
            );
        _path.Add(call);
        var body = Unfold(_substitution.Apply(process.Body));
        _path.RemoveAt(_path.Count - 1);
        _onPath.Remove(call);
        if (!body.IsStatic && body.Kind != TermKind.Delta)
            _calls.TryAdd(body, call);
        return _bodies[call] = body;
    }

    public static ModelException Unguarded(Location at, IEnumerable<string> cycle)
    {
        var calls = cycle.ToList();
        if (calls.Count > 12)
            calls = [.. calls[..6], "...", .. calls[^5..]];
        return new ModelException(at, $"unguarded recursion: {string.Join(" -> ", calls)} takes no step in between");
    }
}
