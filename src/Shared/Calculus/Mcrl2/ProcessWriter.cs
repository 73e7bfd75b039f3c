using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using static GlobalVars.Calculus.Mcrl2.ProcessText;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's χ: it gathers the guards above each step into one <c>checkP</c> that goes with the step. A guard that
/// reads no global stays an mCRL2 condition. A call under a guard that does is replaced by its body. The name of a
/// <c>let</c> is replaced by its expression up to the step, and is then passed on as an argument.
/// </summary>
internal sealed class ProcessWriter(Mcrl2Vocabulary words, Fragment fragment, Globs globs, Handshakes handshakes)
{
    private static readonly Comparer<Datum[]> Lexicographic = Comparer<Datum[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    private readonly Model _model = words.Model;
    private readonly Mcrl2Names _names = words.Names;
    private readonly DataWriter _data = words.Data;
    private readonly BlockWriter _blocks = new(words.Names, words.Types, words.Valuation, words.Data);
    private readonly TextAllowance _allowance = new();
    private readonly Dictionary<int, List<Term>> _unrolled = Unrolling.Cases(words.Model, fragment);

    // The equations that the translation adds to the model's: the name of each, and those still to be written.
    private readonly Dictionary<Term, string> _helperNames = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Term, string> _groundHelperNames = [];
    private readonly Queue<Func<string>> _unwrittenHelpers = new();

    /// <summary>Ask for them after <see cref="Equations"/>.</summary>
    public List<string> BlockFunctions => _blocks.Functions;

    /// <summary>
    /// Each is a call: directly under a parallel composition, mCRL2 would not take every multi-action for one.
    /// </summary>
    public List<string> Components() => [.. fragment.Components.Select(Component)];

    /// <summary>Call it after <see cref="Components"/>, which may need helper equations.</summary>
    public IEnumerable<string> Equations()
    {
        foreach (var number in fragment.Processes)
        {
            var process = _model.Processes[number];
            var locals = ParametersOf(process);
            var name = _names.Behaviour(process.Name);
            var summands = _unrolled.TryGetValue(number, out var calls)
                ? Cases(calls, locals)
                : Summands(process.Body, new Place(locals));
            yield return Equation(name, locals, summands);
        }

        while (_unwrittenHelpers.TryDequeue(out var writeHelper))
            yield return writeHelper();
    }

    private static Place WithCheck(Place place, string check) =>
        place with
        {
            Checks = place.Checks is null or "true" ? check : $"{place.Checks} && {check}",
        };

    private string Component(Term component, int index)
    {
        var summands = Summands(component, new Place(Locals.None) { IsGround = true });
        if (component.Kind == TermKind.Call)
            return summands[0];

        var name = _names.Generated($"Component{index + 1}");
        _unwrittenHelpers.Enqueue(() => Equation(name, Locals.None, summands));
        return name;
    }

    private Locals ParametersOf(ProcessDefinition process) =>
        process
            .Parameters.Index()
            .Aggregate(Locals.None, (locals, p) => _data.Declare(p.Item.Name, p.Index, p.Item.Extent.Sort, locals));

    private string Equation(string name, Locals parameters, List<string> summands)
    {
        var head = DataTypes.Apply(name, parameters.Bound.Select(p => $"{p.Name}: {words.Types.Name(p.Sort)}"));
        var body = string.Join("\n  + ", summands.DefaultIfEmpty("delta").Select(s => Indent(s, 4)));
        return $"{head} =\n    {body};";
    }

    private List<string> Cases(List<Term> calls, Locals locals)
    {
        var ordered = calls.OrderBy(call => Array.ConvertAll(call.Data, e => e.Datum), Lexicographic);
        return [.. ordered.Select(call => Case(call, locals))];
    }

    private string Case(Term call, Locals locals)
    {
        var body = Choice(Summands(fragment.Normalise(call), new Place(locals) { IsGround = true }));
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
            TermKind.Guard when term.Data[0].ReadsGlobals || place.IsUnderRead => Summands(
                term.Body,
                WithCheck(place, _data.Write(term.Data[0], place.Locals, DataLevel.And))
            ),
            TermKind.Guard =>
            [
                Under($"({_data.Write(term.Data[0], place.Locals)}) ->", Unit(Summands(term.Body, place))),
            ],
            TermKind.Let or TermKind.Pick when place.IsGround && _unrolled.Count > 0 => Summands(
                Unrolling.WriteOut(term),
                place
            ),
            TermKind.Sum or TermKind.Pick => [Sum(term, place)],
            TermKind.Let => Summands(term.Body, UnderLet(term, place)),
            TermKind.Call when place.Checks is null => [Call(term, place.Locals)],
            TermKind.Call => Inline(term, place),
            _ => [Prefix(term, place)],
        };

        foreach (var summand in summands)
            _allowance.SpendText(summand, term.At);

        return summands;
    }

    private Place UnderLet(Term let, Place place)
    {
        var value = _data.Write(let.Data[0], place.Locals, DataLevel.Primary);
        _allowance.SpendText(value, let.At);
        var inner = place with { Locals = place.Locals.Alias(let.Symbol, value) };
        return let.Data[0].ReadsGlobals ? inner with { Checks = place.Checks ?? "true", IsUnderRead = true } : inner;
    }

    private string Sum(Term sum, Place place)
    {
        // Bounds that may depend on the valuation can be tested only together with it.
        var testsLater = sum.Extent.Low.ReadsGlobals || (place.IsUnderRead && sum.Extent.IsOpen);
        var binder = _data.Bind(sum.Name!, sum.Symbol, sum.Extent, place.Locals);
        var condition = testsLater ? binder.InHull : binder.Condition;
        var head = condition is null ? $"sum {binder.Declaration} ." : $"sum {binder.Declaration} . ({condition}) ->";

        var below = testsLater ? WithCheck(place, binder.Condition!) : place;
        var standsForRead = testsLater && DataWriter.GoesByPlace(sum.Extent);
        below = below with { Locals = binder.Inner, IsUnderRead = place.IsUnderRead || standsForRead };
        return Under(head, Unit(Summands(sum.Body, below)));
    }

    private string Call(Term call, Locals locals) =>
        DataTypes.Apply(
            _names.Behaviour(_model.Processes[call.Symbol].Name),
            call.Data.Select(e => _data.Write(e, locals))
        );

    private List<string> Inline(Term call, Place place)
    {
        place = place with { IsInlined = true };
        if (place.IsGround && !call.Data.Any(argument => argument.IsOpen))
        {
            var body = fragment.Normalise(call);
            var isFaulty = body.Kind == TermKind.Call;
            return isFaulty ? [] : Summands(body, place);
        }

        var arguments = call
            .Data.Index()
            .ToImmutableDictionary(a => a.Index, a => _data.Write(a.Item, place.Locals, DataLevel.Primary));
        var inside = place with { Locals = place.Locals with { Slots = arguments }, IsGround = false };
        return Summands(_model.Processes[call.Symbol].Body, inside);
    }

    private string Prefix(Term prefix, Place place)
    {
        var (steps, needsGlobs) = Steps(prefix, place);
        var step = OneLineChoice(steps);
        var binder = $"sum {words.Valuation.Declaration} .";

        // What follows may use what was read. As a call, it keeps just those values and not the whole valuation.
        if (place.IsUnderRead && Locals.FreeIn(prefix.Body).Count > 0)
        {
            var call =
                prefix.Body.Kind == TermKind.Call ? Call(prefix.Body, place.Locals) : CallHelper(prefix.Body, place);
            return $"({binder} ({step})\n . {call})";
        }

        var whole = needsGlobs ? $"({binder} {step})" : step;
        var rest = Continuation(prefix.Body, place);
        if (FitOnOneLine(whole, rest))
            return $"{whole} . {rest}";

        return $"{whole}\n. {(prefix.Body.IsPrefix ? rest : Indent(rest, 2))}";
    }

    // In an inlined body, a continuation that would inline again gets an equation of its own, or there might be no end.
    private string Continuation(Term next, Place place) =>
        place.IsInlined && Unrolling.HasCallUnderCheck(next)
            ? CallHelper(next, place)
            : Unit(Summands(next, place with { Checks = null, IsUnderRead = false }));

    private string CallHelper(Term body, Place place)
    {
        var freeLocals = Locals.FreeIn(body);

        // A ground term may be made anew each time that it is met.
        var known = place.IsGround && freeLocals.Count == 0 ? _groundHelperNames : _helperNames;
        if (!known.TryGetValue(body, out var name))
        {
            name = _names.Generated($"Next{_helperNames.Count + _groundHelperNames.Count + 1}");
            known[body] = name;

            var parameters = _data.Declare(freeLocals);
            var top = new Place(parameters) { IsGround = place.IsGround };
            _unwrittenHelpers.Enqueue(() => Equation(name, parameters, Summands(body, top)));
        }

        return DataTypes.Apply(name, freeLocals.Select(local => place.Locals.Slots[local.Slot]));
    }

    /// <summary>The multi-actions that a prefix can be, and whether they speak of the valuation.</summary>
    private (List<string> Steps, bool NeedsGlobs) Steps(Term prefix, Place place)
    {
        var data = Array.ConvertAll(prefix.Data, e => _data.Write(e, place.Locals));
        List<string> actions = prefix.Kind switch
        {
            TermKind.Action => [.. handshakes.CopiesOf(prefix.Symbol).Select(copy => DataTypes.Apply(copy, data))],
            TermKind.Assign => [Assignment(_model.Variables[prefix.Symbol], data)],
            _ => [handshakes.Internal],
        };

        var writes = BlockWriter.Writes(prefix.Statements);
        var needsGlobs =
            writes
            || place.Checks is not null
            || prefix.Kind == TermKind.Assign
            || prefix.Data.Any(e => e.ReadsGlobals);
        if (!needsGlobs)
            return (actions, NeedsGlobs: false);

        var write = writes ? $" | {globs.Write(_blocks.WriteBlock(prefix.Statements!, place.Locals))}" : "";
        return (
            actions.ConvertAll(action => $"{action} | {globs.Check(place.Checks ?? "true")}{write}"),
            NeedsGlobs: true
        );
    }

    private string Assignment(Variable variable, string[] indicesAndValue)
    {
        var cell = words.Valuation.Cell(variable, indicesAndValue[..^1]);
        return $"{globs.AssignAction(variable)}({cell}, {indicesAndValue[^1]})";
    }

    /// <summary>What is known of the place where a term is written.</summary>
    private sealed record Place(Locals Locals)
    {
        /// <summary>The term is ground, so a call without locals can be unfolded by value.</summary>
        public bool IsGround { get; init; }

        /// <summary>The term is part of a body that stands in for its call.</summary>
        public bool IsInlined { get; init; }

        /// <summary>A <c>let</c> above it reads a variable, so any local may speak of the valuation.</summary>
        public bool IsUnderRead { get; init; }

        /// <summary>The paper's ε: the guards gathered so far.</summary>
        public string? Checks { get; init; }
    }
}
