using System.Text.RegularExpressions;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random models for symmetry reduction: a <c>Home</c>, and then a component for each identity. Every step leads
/// straight to a call, which <see cref="NaiveSymmetry"/> relies on.
/// </summary>
internal sealed class RandomCrowd
{
    // Each way to hold identities, as a variable with the steps and conditions that use it. 'i' is the own identity.
    private static readonly Feature[] Features =
    [
        new(
            "up[Id]: Bool = false",
            ["{ up[i] := !up[i] }", "(forall k: Id . !up[k]) -> { up[i] := true }", "{ for k: Id { up[k] := false } }"],
            ["up[i]"]
        ),
        new(
            "owner: Id? = nil",
            [
                "(owner = nil) -> enter(i) { owner := i }",
                "(owner = i) -> leave(i) { owner := nil }",
                "assign(owner, i)",
            ],
            ["owner = i"]
        ),
        new(
            "first: Id = 1",
            ["{ first := i }", "(first = i) -> enter(i)", "(first != i) -> leave(first)"],
            ["first = i"]
        ),
        new(
            "next[Id]: Id? = nil",
            [
                "sum k: Id . (next[i] = nil) -> { next[i] := k }",
                "sum k: Id . (k != i && forall m: Id . next[m] != k) -> { next[i] := k }",
                "(next[i] != nil) -> { next[i] := next[next[i]] }",
            ],
            ["next[i] = i", "next[i] = nil"]
        ),
        new(
            "crew: set of Id = {}",
            [
                "enter(i) { crew := crew + {i} }",
                "(i in crew) -> leave(i) { crew := crew - {i} }",
                "(size(crew) > 1) -> { crew := {} }",
                "sum k in crew . (k != i) -> leave(k) { crew := {m in crew | m != k} }",
                "sum some in subsets(crew + {i}) . { for k in some { crew := crew - {k} }; crew := crew + {i} }",
            ],
            ["i in crew"]
        ),
        new(
            "line: list(2) of Id = []",
            [
                "(size(line) < 2) -> { line := line + [i] }",
                "(line != [] && head(line) = i) -> enter(i) { line := tail(line) }",
                "{ line := line + [i] }",
                "(exists k in line . k != i) -> { line := [i for k in line] }",
            ],
            ["line = [i]"]
        ),
        new(
            "knows[Id]: set of Id = {}",
            [
                "sum k: Id . (knows[i] = {} && k != i) -> { knows[i] := {k} }",
                "sum k: Id . (k != i && size(knows[i]) + size(knows[k]) < 2) -> "
                    + "{ knows[i] := knows[i] + {k}; knows[k] := knows[k] + {i} }",
            ],
            ["knows[i] = {}"]
        ),
        new(
            "box: Note? = nil",
            [
                "sum k: Id . (box = nil) -> { box := Note(i, k, i = k) }",
                "(box != nil && box.to = i) -> leave(box.from) { box := nil }",
            ],
            ["(box != nil && box.to = i)"]
        ),
        new(
            "key[Id]: Key? = nil",
            ["sum k: Key . (key[i] = nil) -> { key[i] := k }", "{ key[i] := nil }"],
            ["key[i] = nil"]
        ),
        new(
            "wide[Id]: list(9) of 0..255 = []",
            [
                "(wide[i] = []) -> { wide[i] := [1, 2, 3, 4, 5, 6, 7, 8, 255] }",
                "(size(wide[i]) = 9) -> { wide[i] := tail(wide[i]) }",
            ],
            ["wide[i] = []"]
        ),
        new(
            "ring: set of Edge = {}",
            [
                "sum k: Id . (k != i && forall e: Edge . e in ring => e.from != i && e.to != k) -> "
                    + "{ ring := ring + {Edge(i, k)} }",
                "sum k: Id . (Edge(i, k) in ring) -> leave(k) { ring := ring - {Edge(i, k)} }",
            ],
            ["(exists k: Id . Edge(i, k) in ring)"]
        ),
        new(
            "teams: set of set of Id = {}",
            [
                "sum k: Id . (k != i && size(teams) < 2) -> { teams := teams + {{i, k}} }",
                "({i} in teams) -> enter(i) { teams := {} }",
                "(teams = {}) -> { teams := {{i}} }",
            ],
            ["{i} in teams"]
        ),
        new(
            "grants: set of Grant = {}",
            [
                "sum k: Key . (size(grants) < 2) -> { grants := grants + {Grant(i, k)} }",
                "sum k: Key . (Grant(i, k) in grants) -> leave(i) { grants := grants - {Grant(i, k)} }",
            ],
            ["(exists k: Key . Grant(i, k) in grants)"]
        ),
        new(
            "log: list(2) of set of Id = []",
            ["sum k: Id . (size(log) < 2) -> { log := log + [{i, k}] }", "(log != []) -> { log := tail(log) }"],
            ["log = [{i}]"]
        ),
        new(
            "holds[Key]: Edge? = nil",
            [
                "sum k: Key, m: Id . (holds[k] = nil) -> { holds[k] := Edge(i, m) }",
                "{ for k: Key { holds[k] := nil } }",
            ],
            ["(exists k: Key . holds[k] = Edge(i, i))"]
        ),
        new(
            "mail[Id]: Msg = idle",
            [
                "sum k: Id . (mail[k] is idle) -> { mail[k] := call(i, i = k) }",
                "sum k: Key . (mail[i] is call) -> { mail[i] := grant(k, {i, mail[i].from}) }",
                "(mail[i] is call) -> leave(mail[i].from) { mail[i].from := i }",
                "(exists k: Id . mail[k] is call && mail[k].from = i) -> { mail[i] := count'(1) }",
            ],
            ["mail[i] is idle", "mail[i] = call(i, true)"]
        ),
        new(
            "net: set of Msg = {}",
            [
                "(size(net) < 2) -> { net := net + {call(i, false)} }",
                "sum m: Msg . (m in net && m is call) -> leave(m.from) { net := net - {m} + {count'(0)} }",
                "sum k: Key . (size(net) < 2) -> { net := net + {grant(k, {i})} }",
                "sum m in net . (m is grant) -> use(m.key) { net := {call(k, true) for k in m.crew} + {idle} }",
                "(forall m in net . m is call => m.from = i) -> { net := net - {call(i, true)} + {call(i, false)} }",
                "(sum(1 for m in net | m is call) = 1) -> leave(the(m.from for m in net | m is call)) { net := {} }",
            ],
            ["call(i, false) in net"]
        ),
        new(
            "pipe: list(2) of Msg? = []",
            [
                "sum m: Msg? . (size(pipe) < 2 && m in {nil, idle, call(i, true)}) -> { pipe := pipe + [m] }",
                "(pipe != []) -> { pipe := tail(pipe) }",
            ],
            ["pipe = [call(i, true)]"]
        ),
        new(
            "queue: bag(3) of Id = []",
            [
                "(size(queue) < 3) -> { queue := queue + [i] }",
                "sum k in queue . leave(k) { queue := queue - [k] }",
                "(count(queue, i) = 2) -> enter(i) { for k in queue { queue := queue - [k] } }",
            ],
            ["i in queue"]
        ),
        new(
            "wire: bag(3) of Note = []",
            [
                "sum k: Id . (size(wire) < 3 && forall m in wire . m.from != i) -> "
                    + "{ wire := wire + [Note(i, k, count = 0)] }",
                "sum m in wire . (m.to = i) -> leave(m.from) { wire := wire - [m] }",
            ],
            ["Note(i, i, true) in wire"]
        ),
        new(
            "inbox[Id]: set(2) of Msg = {}",
            [
                "sum k: Id . (sum(size(inbox[m]) for m: Id) < 2) -> { inbox[k] := inbox[k] + {call(i, i = k)} }",
                "sum k: Key . (forall m: Id . size(inbox[m]) < 2) -> { inbox[i] := inbox[i] + {grant(k, {i})} }",
                "sum m in inbox[i] . { inbox[i] := inbox[i] - {m} }",
            ],
            ["inbox[i] = {}"]
        ),
        new(
            "pairs: bag(2) of bag(2) of Id = []",
            [
                "sum k: Id . (size(pairs) < 2) -> { pairs := pairs + [[i, k]] }",
                "sum pair in pairs . (i in pair) -> leave(i) { pairs := pairs - [pair] + [pair - [i]] }",
            ],
            ["count(pairs, [i, i]) = 1"]
        ),
        new(
            "peer: map[Id] of Id? = [k: Id -> nil]",
            [
                "sum k: Id . (peer[i] = nil) -> { peer[i] := k }",
                "{ peer := [k: Id -> if(peer[k] = i, nil, peer[k])] }",
                "{ for k: Id { if peer[k] = k { peer[k] := i } } }",
            ],
            ["peer[i] = i"]
        ),
        new(
            "views: set(2) of map[Id] of Bool = {}, sees[Id]: Bool = false",
            [
                "(size(views) < 2) -> { views := views + {sees}; sees[i] := true }",
                "sum view in views . { sees := view; views := {} }",
            ],
            ["sees[i]"]
        ),
        new(
            "cut[Edge]: Bool = false",
            [
                "sum k: Id . (sum(1 for e: Edge | cut[e]) < 2) -> { cut[Edge(i, k)] := true }",
                "sum e: Edge . (cut[e] && e.to = i) -> assign(cut[e], false)",
            ],
            ["cut[Edge(i, i)]"]
        ),
    ];

    // What a process may keep: its type, a value made of 'i', 'j' and the key 'y', and the steps that use it as 'v'.
    private static readonly Parameter[] Parameters =
    [
        new("Id", "j", ["leave(v)", "(v != i) -> enter(i)", "ask(v)", "sum k: Id . (k != v) -> leave(k)"]),
        new("set of Id", "{i, j}", ["(i in v) -> enter(i)", "sum k: Id . (k in v) -> leave(k)", "sum k in v . ask(k)"]),
        new("Edge", "Edge(j, i)", ["leave(v.from)", "sum k: Id . (Edge(k, i) != v) -> enter(k)"]),
        new("Grant", "Grant(j, y)", ["enter(v.who)", "sum k: Key . (k != v.key) -> use(k)"]),
        new("list(2) of Id", "[j, i]", ["(v != []) -> leave(head(v))", "(v = [i, i]) -> enter(i)"]),
        new("Msg", "call(j, i = j)", ["(v is call) -> leave(v.from)", "(v = call(i, true)) -> enter(i)"]),
        new("bag(2) of Id", "[j, i]", ["sum k in v . leave(k)", "(count(v, i) = 2) -> enter(i)"]),
        new("map[Id] of Bool", "[k: Id -> k = j]", ["(v[i]) -> enter(i)", "sum k: Id . (v[k]) -> leave(k)"]),
        new("Key", "y", ["use(v)", "sum k: Key . use(if(count = 0, k, v))"]),
    ];

    // A rotation leaves the first ring as it is, and a double swap the second, but no single swap does.
    private static readonly Dictionary<int, string> Rings = new()
    {
        [2] = "{Edge(0, 1)}",
        [3] = "{Edge(0, 1), Edge(1, 2), Edge(2, 0)}",
        [4] = "{Edge(0, 1), Edge(2, 3)}",
    };

    private readonly Dice _dice;
    private readonly Feature[] _features;

    // What each process keeps beside its own identity.
    private readonly Parameter?[] _kept;

    public RandomCrowd(Dice dice)
    {
        _dice = dice;
        _features = [.. new[] { dice.Pick(Features), dice.Pick(Features) }.Take(1 + dice.Below(2)).Distinct()];
        _kept = [null, .. Enumerable.Range(0, dice.Below(3)).Select(_ => dice.OneIn(2) ? dice.Pick(Parameters) : null)];
    }

    public string Text()
    {
        var size = _dice.Pick(2, 3, 3, 3, 4);
        var home = _dice.Pick("delta", "sum k: Id . answer(k).Home", "tau.Home", $"sum i: Id . {Step()}.Home");
        var variables = string.Join(", ", _features.Select(feature => feature.Variable));
        if (_dice.OneIn(2))
            variables = variables.Replace("set of Edge = {}", $"set of Edge = {Rings[size]}", StringComparison.Ordinal);

        variables += ", count: 0..1 = 0";
        if (_dice.OneIn(3))
            variables = WithSeveralStarts(variables);

        return $$"""
            type Id = symmetric({{size}});
            type Key = symmetric(2);
            type Note = record {from: Id, to: Id, own: Bool};
            type Edge = record {from: Id, to: Id};
            type Grant = record {who: Id, key: Key};
            type Msg = variant {call(from: Id, own: Bool), idle, grant(key: Key, crew: set of Id), count'(n: 0..1)};
            var {{variables}};
            act enter(Id), leave(Id), ask(Id), answer(Id), met(Id), use(Key), rest;
            comm ask | answer -> met;
            proc Home = {{home}};
            {{string.Concat(Enumerable.Range(0, _kept.Length).Select(Equation))}}
            init encap({ask, answer}, Home || par i: Id . P0(i));
            """;
    }

    /// <summary>Mostly of the kinds that the reduction must keep, and else of those that it may refuse.</summary>
    public string Formula() =>
        _dice.Below(14) switch
        {
            < 2 => $"[true*] {Quantifier("i")} {Condition("i")}",
            2 => $"<true*> forall i: Id . exists j: Id . i != j && {Condition("i")} && {Condition("j")}",
            3 => $"[true*] forall i: Id . forall j: Id . i != j => !(<{Label("i")}>true && <{Label("j")}>true)",
            4 => $"{Quantifier("i")} [true*.{Label("i")}.(!{Label("i")})*.{Label("i")}]false",
            5 => $"{Quantifier("i")} {Quantifier("j")} i = j || <true*.{Label("i")}.true*.{Label("j")}>true",
            6 => $"[true*]<true*> {Quantifier("i")} {Condition("i")}",
            7 => "[true*]<true>true",
            8 => $"<true*> {Condition("0")}",
            _ => Nested(["i", "j"], bound: []),
        };

    /// <summary>About infinite paths, and mostly of the kinds that the reduction must keep.</summary>
    /// <param name="seesSteps">Whether it may be one that partial-order reduction refuses.</param>
    public string Liveness(bool seesSteps)
    {
        string Of(string name) =>
            (seesSteps ? _dice.Below(6) : 0) switch
            {
                < 3 => Condition(name),
                3 => $"step({Label(name)})",
                4 => $"enabled({Label(name)})",
                _ => $"after({Condition(name)})",
            };

        string OfAll() => $"{Quantifier("j")} {Of("j")}";
        string Ltl(Func<string> atom) => new RandomLtl(_dice, atom, seesSteps).Formula(1 + _dice.Below(2));
        var prop = _dice.Below(seesSteps ? 7 : 5) switch
        {
            < 2 => $"ltl({Ltl(OfAll)})",
            2 => $"{Quantifier("i")} ltl({Ltl(() => _dice.OneIn(3) ? OfAll() : Of("i"))})",
            3 => $"ltl({_dice.Pick("always", "eventually", "!")} {Quantifier("i")} always eventually {Of("i")})",
            4 => $"ltl(always {Quantifier("i")} {Of("i")} {_dice.Pick("=>", "&&")} eventually ({OfAll()}))",
            5 => $"{Quantifier("i")} [true*] happens({Label("i")})",
            _ => $"[true*] inevitably({Quantifier("i")} {Condition("i")})",
        };
        var assumed = _dice.Pick(
            "changing",
            "weak(enter)",
            "strong(leave), optional(rest)",
            "weak(true), changing",
            "forall i: Id . optional(enter(i))"
        );
        return seesSteps && _dice.OneIn(2) ? $"{prop} assuming {assumed}" : prop;
    }

    // A permutation may leave the set of them as it is, though not each, or change that too.
    private string WithSeveralStarts(string variables)
    {
        var open = Regex.Replace(variables, @"\b((up\[Id\]|owner|first|crew|queue|count): [^=]*= )[^,]*", "$1any");
        var condition = _dice.Any(() => Condition("0"), () => $"{Quantifier("i")} {Condition("i")}", () => "true");
        return $"{open};\ninitially count = 0 || {condition}";
    }

    private string Nested(string[] unbound, string[] bound)
    {
        string Name() => _dice.Pick(bound);
        string Path() =>
            bound.Length == 0
                ? _dice.Pick("true*", "true")
                : _dice.Pick("true*", "true", Label(Name()), $"true*.{Label(Name())}");
        string Inner() => Nested(unbound, bound);

        return _dice.Below(8) switch
        {
            < 3 when unbound is [var name, .. var rest] => $"({Quantifier(name)} {Nested(rest, [.. bound, name])})",
            < 4 when bound.Length > 0 => Condition(Name()),
            4 when bound.Length > 0 => $"({Condition(Name())} {_dice.Pick("&&", "||")} {Inner()})",
            _ => _dice.OneIn(2) ? $"[{Path()}]{Inner()}" : $"<{Path()}>{Inner()}",
        };
    }

    private string Quantifier(string name) => $"{_dice.Pick("forall", "exists")} {name}: Id .";

    private string Label(string name) => $"{_dice.Pick("enter", "leave")}({name})";

    private string Condition(string name)
    {
        var condition = Regex.Replace(_dice.Pick(_dice.Pick(_features).Conditions), @"\bi\b", name);
        return _dice.OneIn(2) ? $"({condition})" : $"!({condition})";
    }

    private string Equation(int process)
    {
        var summands = Enumerable.Range(0, 1 + _dice.Below(2)).Select(_ => $"({Summand(process)})");
        var parameter = _kept[process] is { } kept ? $", v: {kept.Type}" : "";
        return $"proc P{process}(i: Id{parameter}) = {string.Join(" + ", summands)};\n";
    }

    private string Summand(int process)
    {
        var step = _kept[process] is { } own && _dice.OneIn(2) ? _dice.Pick(own.Steps) : Step();
        var next = _dice.OneIn(3) ? _dice.Below(_kept.Length) : (process + 1) % _kept.Length;
        if (_kept[next] is not { } kept)
            return $"{step}.P{next}(i)";

        // A value that comes from a variable is kept in the state, and one from a sum is listed.
        var binder = _dice.Pick("sum j: Id .", "sum m: Id . let j = if(count = 0, m, i) in");
        var key = kept.Value.Contains('y', StringComparison.Ordinal) ? "sum y: Key ." : "";
        return $"{key} {binder} {step}.P{next}(i, {kept.Value})";
    }

    private string Step() =>
        _dice.OneIn(3)
            ? _dice.Pick("tau", "rest", "ask(i)", "enter(i)", "leave(i)", "{ count := 1 - count }")
            : _dice.Pick(_dice.Pick(_features).Steps);

    private sealed record Feature(string Variable, string[] Steps, string[] Conditions);

    private sealed record Parameter(string Type, string Value, string[] Steps);
}
