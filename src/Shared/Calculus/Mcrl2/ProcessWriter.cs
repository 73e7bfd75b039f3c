using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;
using static GlobalVars.Calculus.Mcrl2.ProcessText;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's χ: it gathers the guards above each step into one <c>checkP</c> that goes with the step. A guard that
/// reads no global stays an mCRL2 condition. A call under a guard that does is replaced by its body.
/// </summary>
internal sealed class ProcessWriter
{
    private static readonly Comparer<long[]> Lexicographic = Comparer<long[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    private readonly Model _model;
    private readonly Fragment _fragment;
    private readonly Mcrl2Names _names;
    private readonly Globs _globs;
    private readonly Handshakes _handshakes;
    private readonly DataWriter _data;
    private readonly TextAllowance _allowance = new();

    // The equations that the translation adds to the model's: the name of each, and those still to be written.
    private readonly Dictionary<Term, string> _helperNames = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<Func<string>> _unwrittenHelpers = new();

    public ProcessWriter(Model model, Fragment fragment, Mcrl2Names names, Globs globs, Handshakes handshakes)
    {
        _model = model;
        _fragment = fragment;
        _names = names;
        _globs = globs;
        _handshakes = handshakes;
        _data = new DataWriter(names, Read);
    }

    /// <summary>
    /// Each is a call: directly under a parallel composition, mCRL2 would not take every multi-action for one.
    /// </summary>
    public List<string> Components() => [.. _fragment.Components.Select(Component)];

    /// <summary>Call it after <see cref="Components"/>, which may need helper equations.</summary>
    public IEnumerable<string> Equations()
    {
        var unrolled = Unrolling.Cases(_model, _fragment);
        foreach (var number in _fragment.Processes)
        {
            var process = _model.Processes[number];
            var locals = ParametersOf(process);
            var name = _names.Behaviour(process.Name);
            var summands = unrolled.TryGetValue(number, out var calls)
                ? Cases(calls, locals)
                : Summands(process.Body, new Place(locals));
            yield return Equation(name, locals, summands);
        }
        while (_unwrittenHelpers.TryDequeue(out var writeHelper))
            yield return writeHelper();
    }

    private string Read(Expr read, Locals locals) => _globs.Valuation.Read(read.Variable!, _data.Indices(read, locals));

    private string Component(Term component, int index)
    {
        var summands = Summands(component, new Place(Locals.None) { IsGround = true });
        if (component.Kind == TermKind.Call)
            return summands[0];

        var name = _names.Generated($"Component{index + 1}");
        _unwrittenHelpers.Enqueue(() => Equation(name, Locals.None, summands));
        return name;
    }

    private Locals ParametersOf(ProcessDefinition process)
    {
        var locals = Locals.None;
        foreach (var (slot, (name, low, high)) in process.Parameters.Index())
            locals = _data.Bind(name, slot, low, high, locals).Inner;
        return locals;
    }

    private string Equation(string name, Locals parameters, List<string> summands)
    {
        var head = DataWriter.Apply(name, parameters.Bound.Select(p => $"{p.Name}: {_names.Sort(p.Sort)}"));
        var body = string.Join("\n  + ", summands.DefaultIfEmpty("delta").Select(s => Indent(s, 4)));
        return $"{head} =\n    {body};";
    }

    private List<string> Cases(List<Term> calls, Locals locals)
    {
        var ordered = calls.OrderBy(call => Array.ConvertAll(call.Data, e => e.Value), Lexicographic);
        return [.. ordered.Select(call => Case(call, locals))];
    }

    private string Case(Term call, Locals locals)
    {
        var body = Choice(Summands(_fragment.Normalise(call), new Place(locals) { IsGround = true }));
        var tests = call.Data.Select((e, slot) => $"{locals.Slots[slot]} == {_data.Write(e, locals, DataLevel.Sum)}");
        return call.Data.Length == 0 ? body : Under($"({string.Join(" && ", tests)}) ->", body);
    }

    private List<string> Summands(Term term, Place place)
    {
        _allowance.SpendNodes(1, term.At);
        List<string> summands = term.Kind switch
        {
            TermKind.Delta => [],
            TermKind.Choice => [.. term.Parts.SelectMany(part => Summands(part, place))],
            TermKind.Guard when term.Data[0].ReadsGlobals => Summands(term.Body, WithCheck(place, term.Data[0])),
            TermKind.Guard =>
            [
                Under($"({_data.Write(term.Data[0], place.Locals)}) ->", Unit(Summands(term.Body, place))),
            ],
            TermKind.Sum => [Sum(term, place)],
            TermKind.Call when place.Checks is null => [Call(term, place.Locals)],
            TermKind.Call => Inline(term, place),
            _ => [Prefix(term, place)],
        };
        foreach (var summand in summands)
            _allowance.SpendText(summand, term.At);
        return summands;
    }

    private Place WithCheck(Place place, Expr condition)
    {
        var check = _data.Write(condition, place.Locals, DataLevel.And);
        return place with { Checks = place.Checks is null ? check : $"{place.Checks} && {check}" };
    }

    private string Sum(Term sum, Place place)
    {
        var (declaration, condition, inner) = _data.Bind(sum.Name!, sum.Symbol, sum.Data[0], sum.Data[1], place.Locals);
        var head = condition is null ? $"sum {declaration} ." : $"sum {declaration} . ({condition}) ->";
        return Under(head, Unit(Summands(sum.Body, place with { Locals = inner })));
    }

    private string Call(Term call, Locals locals) =>
        DataWriter.Apply(
            _names.Behaviour(_model.Processes[call.Symbol].Name),
            call.Data.Select(e => _data.Write(e, locals))
        );

    private List<string> Inline(Term call, Place place)
    {
        place = place with { IsInlined = true };
        if (place.IsGround)
        {
            var body = _fragment.Normalise(call);
            var isFaulty = body.Kind == TermKind.Call;
            return isFaulty ? [] : Summands(body, place);
        }

        var process = _model.Processes[call.Symbol];
        var arguments = call
            .Data.Index()
            .ToImmutableDictionary(a => a.Index, a => _data.Write(a.Item, place.Locals, DataLevel.Primary));
        var locals = place.Locals with { Slots = arguments, Ranges = ParametersOf(process).Ranges };
        return Summands(process.Body, place with { Locals = locals });
    }

    private string Prefix(Term prefix, Place place)
    {
        var step = Step(prefix, place);
        var rest = Continuation(prefix.Body, place);
        if (FitOnOneLine(step, rest))
            return $"{step} . {rest}";
        return $"{step}\n. {(prefix.Body.IsPrefix ? rest : Indent(rest, 2))}";
    }

    // In an inlined body, a continuation that would inline again gets an equation of its own, or there might be no end.
    private string Continuation(Term next, Place place) =>
        place.IsInlined && Unrolling.HasCallUnderCheck(next)
            ? CallHelper(next, place)
            : Unit(Summands(next, place with { Checks = null }));

    private string CallHelper(Term body, Place place)
    {
        var freeLocals = body.Descendants()
            .SelectMany(t => t.Data)
            .SelectMany(e => e.Descendants())
            .Where(e => e.Op == Op.Local && place.Locals.Slots.ContainsKey(e.Slot))
            .DistinctBy(e => e.Slot)
            .OrderBy(e => e.Slot)
            .ToList();

        if (!_helperNames.TryGetValue(body, out var name))
        {
            name = _names.Generated($"Next{_helperNames.Count + 1}");
            _helperNames[body] = name;
            var parameters = Locals.None with { Ranges = place.Locals.Ranges };
            foreach (var local in freeLocals)
                parameters = parameters.Bind(local.Slot, _names.Local(local.Name!, parameters.Names), local.Sort);

            var top = new Place(parameters) { IsGround = place.IsGround };
            _unwrittenHelpers.Enqueue(() => Equation(name, parameters, Summands(body, top)));
        }
        return DataWriter.Apply(name, freeLocals.Select(local => place.Locals.Slots[local.Slot]));
    }

    private string Step(Term prefix, Place place)
    {
        var data = Array.ConvertAll(prefix.Data, e => _data.Write(e, place.Locals));
        List<string> actions = prefix.Kind switch
        {
            TermKind.Action => [.. _handshakes.CopiesOf(prefix.Symbol).Select(copy => DataWriter.Apply(copy, data))],
            TermKind.Assign => [Assignment(_model.Variables[prefix.Symbol], data)],
            _ => [_handshakes.Internal],
        };

        var needsGlobs =
            place.Checks is not null || prefix.Kind == TermKind.Assign || prefix.Data.Any(e => e.ReadsGlobals);
        if (!needsGlobs)
            return OneLineChoice(actions);

        var steps = actions.ConvertAll(action => $"{action} | {_globs.Check(place.Checks ?? "true")}");
        return $"(sum {_globs.Valuation.Declaration} . {OneLineChoice(steps)})";
    }

    private string Assignment(Variable variable, string[] indicesAndValue) =>
        $"{_globs.AssignAction(variable)}({_data.Cell(variable, indicesAndValue[..^1])}, {indicesAndValue[^1]})";

    /// <summary>What is known of the place where a term is written.</summary>
    private sealed record Place(Locals Locals)
    {
        /// <summary>The term has no locals, so a call can be unfolded by value.</summary>
        public bool IsGround { get; init; }

        /// <summary>The term is part of a body that stands in for its call.</summary>
        public bool IsInlined { get; init; }

        /// <summary>The paper's ε: the guards gathered so far.</summary>
        public string? Checks { get; init; }
    }
}
