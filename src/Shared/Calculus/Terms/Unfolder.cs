using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Gives ground terms their normal form, in which every call is replaced by its body unless it is under a prefix, a
/// <c>let</c> or a sum that stays. A call with a faulty argument stays too, and is an error for the state that reaches
/// it. Not thread-safe.
/// </summary>
internal sealed class Unfolder(Model model)
{
    private const long MostCachedNodes = 2_000_000;

    // A longer cycle of calls is shown by its two ends.
    private const int MostShownCalls = 12;

    private readonly Dictionary<Term, Term> _bodyOfCall = [];
    private readonly Dictionary<Term, Term> _callOfBody = [];

    // The calls that are being unfolded, outermost first, and the same as a set.
    private readonly List<Term> _path = [];
    private readonly HashSet<Term> _onPath = [];
    private Substitution _substitution = new();
    private long _cachedNodes;

    /// <summary>The nodes visited over this unfolder's life.</summary>
    public long Work { get; private set; }

    public static ModelException Unguarded(Location at, IEnumerable<string> cycle)
    {
        var calls = cycle.ToList();
        if (calls.Count > MostShownCalls)
            calls = [.. calls[..(MostShownCalls / 2)], "...", .. calls[^((MostShownCalls / 2) - 1)..]];
        return new ModelException(at, $"unguarded recursion: {string.Join(" -> ", calls)} takes no step in between");
    }

    public static ModelException TooManyCalls(Location at, string name)
    {
        var limit = Spelling.Count(Limits.UnguardedCalls, "call");
        return new ModelException(at, $"unfolding {name} passes the limit of {limit} with no step between them");
    }

    /// <summary>A call that has lately unfolded to this sequential term, to show in its place.</summary>
    public Term? CallFor(Term body) => _callOfBody.GetValueOrDefault(body);

    /// <summary>
    /// The body of a ground call, with its own calls folded. Null unless it is a call with sound arguments.
    /// </summary>
    public Term? BodyOf(Term call)
    {
        if (call.Kind != TermKind.Call || Normalise(call).Kind == TermKind.Call)
            return null;

        var arguments = new Substitution();
        foreach (var (slot, argument) in call.Data.Index())
            arguments[slot] = argument.Datum;

        return arguments.Apply(model.Processes[call.Symbol].Body);
    }

    /// <summary>The normal form of a closed term that may still hold binders.</summary>
    public Term Start(Term closed) => Normalise(new Substitution().Apply(closed));

    public Term Normalise(Term ground)
    {
        if (ground.IsPrefix)
            return ground;

        _path.Clear();
        _onPath.Clear();
        if (_cachedNodes > MostCachedNodes)
        {
            _bodyOfCall.Clear();
            _callOfBody.Clear();
            _cachedNodes = 0;
        }

        // Each term has an allowance of its own.
        _substitution = new Substitution();
        var normal = Unfold(ground);
        Work += _substitution.Spent;
        _cachedNodes += _substitution.Spent;
        return normal;
    }

    private Term Unfold(Term term)
    {
        if (term.StopsUnfolding)
            return term;

        _substitution.Spend(1, term.At);
        if (term.Kind == TermKind.Call)
            return UnfoldCall(term);

        var parts = Array.ConvertAll(term.Parts, Unfold);
        var isUnchanged = parts.AsSpan().SequenceEqual(term.Parts, ReferenceEqualityComparer.Instance);
        if (isUnchanged)
            return term;

        // Cached bodies are shared, so a term can grow far more than the work that it took.
        if (parts.Sum(p => p.Size) > Limits.Expansion || parts.Max(p => p.Depth) > Limits.TermDepth)
            throw Substitution.TooLarge(term.At);
        _substitution.Spend((UInt128)parts.Sum(p => p.Parts.Length), term.At);
        return term.With(parts);
    }

    private Term UnfoldCall(Term call)
    {
        if (_bodyOfCall.TryGetValue(call, out var known))
            return known;

        var process = model.Processes[call.Symbol];
        if (!TryBindArguments(process, call.Data))
            return call;

        Enter(call);
        var body = Unfold(_substitution.Apply(process.Body));
        _path.RemoveAt(_path.Count - 1);
        _onPath.Remove(call);

        if (!body.IsStatic && body.Kind != TermKind.Delta)
            _callOfBody.TryAdd(body, call);
        _bodyOfCall[call] = body;
        return body;
    }

    // False if an argument or a bound is a run-time error, or an argument is outside its type.
    private bool TryBindArguments(ProcessDefinition process, Expr[] arguments)
    {
        for (var slot = 0; slot < arguments.Length; slot++)
        {
            var type = _substitution.Apply(process.Parameters[slot].Extent);
            var argument = arguments[slot];
            if (!argument.IsConstant || !type.IsFixed || !type.Hull.Contains(argument.Datum))
                return false;

            _substitution[slot] = argument.Datum;
        }
        return true;
    }

    private void Enter(Term call)
    {
        if (!_onPath.Add(call))
        {
            var cycle = _path.SkipWhile(c => !c.Equals(call)).Append(call);
            throw Unguarded(call.At, cycle.Select(c => TermPrinter.Print(model, c)));
        }
        if (_path.Count == Limits.UnguardedCalls)
            throw TooManyCalls(call.At, model.Processes[call.Symbol].Name);
        _path.Add(call);
    }
}
