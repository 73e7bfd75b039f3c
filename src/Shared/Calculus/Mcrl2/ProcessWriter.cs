using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's χ: it gathers the guards above each step into one <c>checkP</c> that goes with the step. A guard that
/// reads no global stays an mCRL2 condition. A call under a guard that does is replaced by its body.
/// </summary>
internal sealed class ProcessWriter
{
    private readonly Model _model;
    private readonly Fragment _fragment;
    private readonly Mcrl2Names _names;
    private readonly Globs _globs;
    private readonly Handshakes _handshakes;
    private readonly DataWriter _data;
    private readonly Dictionary<Term, string> _helpers = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<Func<string>> _unwritten = new();
    private readonly Substitution _allowance = new();

    public ProcessWriter(Model model, Fragment fragment, Mcrl2Names names, Globs globs, Handshakes handshakes)
    {
        (_model, _fragment, _names, _globs, _handshakes) = (model, fragment, names, globs, handshakes);
        _data = new DataWriter(names, (read, locals) => globs.Read(read.Variable!, _data!.Indices(read, locals)));
    }

    /// <summary>Each is a call: directly under a parallel composition, mCRL2 would not take every multi-action for one.</summary>
    public List<string> Components() =>
        [
            .. _fragment.Components.Select(
                (component, i) =>
                {
                    var summands = Summands(component, new Place(Locals.None, IsGround: true));
                    if (component.Kind == TermKind.Call)
                        return summands[0];
                    var name = _names.Generated($"Component{i + 1}");
                    _unwritten.Enqueue(() => Equation(name, Locals.None, summands));
                    return name;
                }
            ),
        ];

    /// <summary>Call it after <see cref="Components"/>, which may need helper equations.</summary>
    public IEnumerable<string> Equations()
    {
        var cases = Unrolling.Cases(_model, _fragment);
        foreach (var number in _fragment.Processes)
        {
            var process = _model.Processes[number];
            var locals = ParametersOf(process);
            yield return Equation(
                _names.Behaviour(process.Name),
                locals,
                cases.TryGetValue(number, out var calls)
                    ?
                    [
                        .. calls
                            .OrderBy(
                                c => c.Data,
                                Comparer<Expr[]>.Create(
                                    (a, b) =>
                                        a.Select(e => e.Value)
                                            .ToArray()
                                            .AsSpan()
                                            .SequenceCompareTo([.. b.Select(e => e.Value)])
                                )
                            )
                            .Select(call => Case(call, locals)),
                    ]
                    : Summands(process.Body, new Place(locals))
            );
        }
        while (_unwritten.TryDequeue(out var helper))
            yield return helper();
    }

    private static string Sum(List<string> summands) =>
        summands switch
        {
            [] => "delta",
            [var only] => only,
            _ => $"( {string.Join("\n+ ", summands.Select(s => Indent(s, 2)))})",
        };

    private static string Indent(string text, int by) =>
        text.Replace("\n", "\n" + new string(' ', by), StringComparison.Ordinal);

    private static bool Fits(string head, string body) =>
        head.Length + body.Length <= 90 && !body.Contains('\n', StringComparison.Ordinal);

    private static string Under(string head, string body) =>
        Fits(head, body) ? $"{head} {body}" : $"{head}\n  {Indent(body, 2)}";

    private Locals ParametersOf(ProcessDefinition process) =>
        process
            .Parameters.Index()
            .Aggregate(Locals.None, (outer, p) =>
                _data.Bind(p.Item.Name, p.Index, p.Item.Low, p.Item.High, outer).Inner
            );

    private string Equation(string name, Locals parameters, List<string> summands) =>
        $"{DataWriter.Apply(name, parameters.Bound.Select(p => $"{p.Name}: {_names.Sort(p.Sort)}"))} =\n    {string.Join("\n  + ", summands.DefaultIfEmpty("delta").Select(s => Indent(s, 4)))};";

    private string Case(Term call, Locals locals)
    {
        var body = Sum(Summands(_fragment.Normalise(call), new Place(locals, IsGround: true)));
        return call.Data.Length == 0
            ? body
            : Under(
                $"({string.Join(" && ", call.Data.Select((e, i) => $"{locals.Slots[i]} == {_data.Write(e, locals, 5)}"))}) ->",
                body
            );
    }

    private string Unit(Term term, Place place) =>
        Summands(term, place) switch
        {
            [var only]
                when only.StartsWith("sum ", StringComparison.Ordinal)
                    || only.Contains(") ->", StringComparison.Ordinal) => $"({Indent(only, 1)})",
            var summands => Sum(summands),
        };

    // Inlining can multiply the text, and each level copies it.
    private List<string> Summands(Term term, Place place)
    {
        _allowance.Spend(1, term.At);
        var summands = Write(term, place);
        _allowance.Spend((UInt128)summands.Sum(s => s.Length / 64L), term.At);
        return summands;
    }

    private List<string> Write(Term term, Place place)
    {
        var locals = place.Locals;
        switch (term.Kind)
        {
            case TermKind.Delta:
                return [];
            case TermKind.Choice:
                return [.. term.Parts.SelectMany(part => Summands(part, place))];
            case TermKind.Guard when term.Data[0].ReadsGlobals:
                var checks = place.Checks is null ? "" : place.Checks + " && ";
                return Summands(term.Body, place with { Checks = checks + _data.Write(term.Data[0], locals, 2) });
            case TermKind.Guard:
                return [Under($"({_data.Write(term.Data[0], locals)}) ->", Unit(term.Body, place))];
            case TermKind.Sum:
                var (declaration, condition, inner) = _data.Bind(
                    term.Name!,
                    term.Symbol,
                    term.Data[0],
                    term.Data[1],
                    locals
                );
                return
                [
                    Under(
                        $"sum {declaration} .{(condition is null ? "" : $" ({condition}) ->")}",
                        Unit(term.Body, place with { Locals = inner })
                    ),
                ];
            case TermKind.Call when place.Checks is null:
                return
                [
                    DataWriter.Apply(
                        _names.Behaviour(_model.Processes[term.Symbol].Name),
                        term.Data.Select(e => _data.Write(e, locals))
                    ),
                ];
            case TermKind.Call:
                return Inline(term, place);
            default:
                var (step, rest) = (Step(term, place), Continuation(term.Body, place));
                return
                [
                    Fits(step, rest)
                        ? $"{step} . {rest}"
                        : $"{step}\n. {(term.Body.IsPrefix ? rest : Indent(rest, 2))}",
                ];
        }
    }

    private List<string> Inline(Term call, Place place)
    {
        if (place.IsGround)
            return _fragment.Normalise(call) is { Kind: not TermKind.Call } body
                ? Summands(body, place with { IsInlined = true })
                : [];
        var arguments = call
            .Data.Index()
            .ToImmutableDictionary(a => (long)a.Index, a => _data.Write(a.Item, place.Locals, DataWriter.Operand));
        return Summands(
            _model.Processes[call.Symbol].Body,
            place with
            {
                Locals = place.Locals with
                {
                    Slots = arguments,
                    Ranges = ParametersOf(_model.Processes[call.Symbol]).Ranges,
                },
                IsInlined = true,
            }
        );
    }

    // In an inlined body, a continuation that would inline again gets an equation of its own, or there might be no end.
    private string Continuation(Term next, Place place)
    {
        if (!place.IsInlined || !Unrolling.HasCallUnderCheck(next))
            return Unit(next, place with { Checks = null });
        var free = Fragment
            .Descendants(next)
            .SelectMany(t => t.Data)
            .SelectMany(e => e.Descendants())
            .Where(e => e.Op == Op.Local && place.Locals.Slots.ContainsKey(e.Value))
            .DistinctBy(e => e.Value)
            .OrderBy(e => e.Value)
            .ToList();
        if (!_helpers.TryGetValue(next, out var name))
        {
            name = _helpers[next] = _names.Generated($"Next{_helpers.Count + 1}");
            var locals = free.Aggregate(Locals.None with { Ranges = place.Locals.Ranges }, (outer, e) =>
                outer.Bind(e.Value, _names.Local(e.Name!, outer.Bound.Select(b => b.Name)), e.Sort)
            );
            _unwritten.Enqueue(() => Equation(name, locals, Summands(next, new Place(locals, place.IsGround))));
        }
        return DataWriter.Apply(name, free.Select(e => place.Locals.Slots[e.Value]));
    }

    private string Step(Term prefix, Place place)
    {
        var data = Array.ConvertAll(prefix.Data, e => _data.Write(e, place.Locals));
        List<string> actions = prefix.Kind switch
        {
            TermKind.Action => [.. _handshakes.CopiesOf(prefix.Symbol).Select(copy => DataWriter.Apply(copy, data))],
            TermKind.Assign =>
            [
                $"{_globs.AssignAction(_model.Variables[prefix.Symbol], "P")}({_data.Cell(_model.Variables[prefix.Symbol], data[..^1])}, {data[^1]})",
            ],
            _ => [_handshakes.Internal],
        };
        if (place.Checks is null && prefix.Kind != TermKind.Assign && !prefix.Data.Any(e => e.ReadsGlobals))
            return actions.Count == 1 ? actions[0] : $"({string.Join(" + ", actions)})";
        var steps = actions.ConvertAll(action => $"{action} | {_globs.Check("P", place.Checks ?? "true")}");
        return $"(sum {_globs.Declaration} . {(steps.Count == 1 ? steps[0] : $"({string.Join(" + ", steps)})")})";
    }

    /// <param name="IsGround">The term has no locals, so a call can be unfolded by value.</param>
    /// <param name="Checks">The paper's ε: the guards gathered so far.</param>
    private sealed record Place(Locals Locals, bool IsGround = false, bool IsInlined = false, string? Checks = null);
}
