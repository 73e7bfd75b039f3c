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
            ],
            ["i in crew"]
        ),
        new(
            "line: list(2) of Id = []",
            [
                "(size(line) < 2) -> { line := line + [i] }",
                "(line != [] && head(line) = i) -> enter(i) { line := tail(line) }",
                "{ line := line + [i] }",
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
    ];

    private readonly Dice _dice;
    private readonly Feature[] _features;

    // What each process keeps beside its own identity.
    private readonly string?[] _kept;

    public RandomCrowd(Dice dice)
    {
        _dice = dice;
        _features = [.. new[] { dice.Pick(Features), dice.Pick(Features) }.Take(1 + dice.Below(2)).Distinct()];
        _kept =
        [
            null,
            .. Enumerable.Range(0, dice.Below(3)).Select(_ => dice.Pick(null, null, null, "Id", "set of Id")),
        ];
    }

    public string Text()
    {
        var home = _dice.Pick("delta", "sum k: Id . answer(k).Home", "tau.Home", $"sum i: Id . {Step()}.Home");
        return $$"""
            type Id = symmetric({{_dice.Pick(2, 3, 3, 3, 4)}});
            type Key = symmetric(2);
            type Note = record {from: Id, to: Id, own: Bool};
            var {{string.Join(", ", _features.Select(feature => feature.Variable))}}, count: 0..1 = 0;
            act enter(Id), leave(Id), ask(Id), answer(Id), met(Id), shun(Id), rest;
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
        var parameter = _kept[process] is { } type ? $", v: {type}" : "";
        return $"proc P{process}(i: Id{parameter}) = {string.Join(" + ", summands)};\n";
    }

    private string Summand(int process)
    {
        var step = (_kept[process], _dice.Below(2)) switch
        {
            ("Id", 0) => _dice.Pick("leave(v)", "(v != i) -> enter(i)", "ask(v)", "sum k: Id . (k != v) -> shun(k)"),
            ("set of Id", 0) => _dice.Pick("(i in v) -> enter(i)", "sum k: Id . (k in v) -> leave(k)"),
            _ => Step(),
        };

        var next = _dice.OneIn(3) ? _dice.Below(_kept.Length) : (process + 1) % _kept.Length;
        if (_kept[next] is null)
            return $"{step}.P{next}(i)";

        // A value that comes from a variable is kept in the state, and one from a sum is listed.
        var binder = _dice.Pick("sum j: Id .", "sum m: Id . let j = if(count = 0, m, i) in");
        return $"{binder} {step}.P{next}(i, {(_kept[next] == "Id" ? "j" : "{i, j}")})";
    }

    private string Step() =>
        _dice.OneIn(3)
            ? _dice.Pick("tau", "rest", "ask(i)", "enter(i)", "leave(i)", "{ count := 1 - count }")
            : _dice.Pick(_dice.Pick(_features).Steps);

    private sealed record Feature(string Variable, string[] Steps, string[] Conditions);
}
