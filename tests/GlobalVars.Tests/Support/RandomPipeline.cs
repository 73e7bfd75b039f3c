namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random models for partial-order reduction: a few components with private steps, local loops, handshakes and
/// shared lists. Most lists have one component that appends and one that takes, and now and then a third meddles.
/// </summary>
internal sealed class RandomPipeline(Dice dice)
{
    private static readonly string[] Lists = ["q", "qs[0]", "qs[1]"];

    private readonly int _components = 2 + dice.Below(3);
    private readonly int _lists = 1 + dice.Below(2);

    // Half of the models leave out guards, and so may have run-time errors.
    private readonly bool _isCareless = dice.OneIn(2);
    private int _current;

    public string Text()
    {
        var processes = "";
        for (_current = 0; _current < _components; _current++)
            processes += Component();

        var parts = string.Join(" || ", Enumerable.Range(0, _components).Select(each => $"C{each}_0"));
        var system = dice.OneIn(5) ? parts : $"encap({{give, take}}, {parts})";
        return $$"""
            var own[0..3]: 0..1 = 0, x: 0..1 = {{(dice.OneIn(5) ? "any" : "0")}}, y: 0..1 = 0;
            var q: list(2) of 0..1 = {{Items()}}, qs[0..1]: list(2) of 0..1 = {{Items()}};
            act a, b, c, show(0..2), give(0..1), take(0..1), pass(0..1);
            comm give | take -> pass;
            {{processes}}init {{(dice.OneIn(6) ? $"hide({{a, q}}, {system})" : system)}};
            """;
    }

    /// <summary>Mostly of the kinds that the reduction must keep, and else of those that it may refuse.</summary>
    public string Formula() =>
        dice.Below(16) switch
        {
            < 3 => $"[true*] !({Condition()} && {Condition()})",
            < 5 => $"<true*> ({Condition()} && {Condition()})",
            5 => $"[true*.{Label()}.true*.{Label()}]false",
            6 => $"<(!{Label()})*.{Label()}>true",
            7 => $"<true*.{Label()}>true",
            8 => $"<true*> ({Condition()} && <true*> {Condition()})",
            9 => $"[true*] ({Condition()} => <true>true)",
            10 => $"{Formula()} {dice.Pick("&&", "||")} !({Formula()})",
            _ => Modal(2),
        };

    /// <summary>Of the kind that the reduction must keep.</summary>
    public string Ltl() => $"ltl({new RandomLtl(dice, Condition, hasNext: false).Formula(1 + dice.Below(3))})";

    private string Modal(int depth)
    {
        var body = depth == 0 ? dice.Pick("true", "false", Condition()) : Modal(dice.Below(depth));
        var path = string.Join('.', Enumerable.Range(0, 1 + dice.Below(3)).Select(_ => Stretch()));
        return dice.OneIn(2) ? $"[{path}]({body})" : $"<{path}>({body})";
    }

    private string Stretch() =>
        dice.Pick("true*", "true*", "true", Label(), Label(), $"(!{Label()})*", $"({Label()})*");

    private string Label() =>
        dice.Pick("a", "a", "b", "b", "show(1)", "pass(0)", "assign(x, 1)", "assign(q, [1])", "tau");

    private string Condition() =>
        dice.Pick(
            $"own[{dice.Below(_components)}] = {Bit()}",
            $"x = {Bit()}",
            $"y = {Bit()}",
            $"size({AnyList()}) = {dice.Below(3)}"
        );

    private int Bit() => dice.Below(2);

    private string Items() => dice.Pick("[]", "[]", "[1]", "[0, 1]");

    private string AnyList() => Lists[dice.Below(_lists + 1)];

    private string Component()
    {
        var places = 2 + dice.Below(2);
        string Summand(int place)
        {
            var next = dice.OneIn(5) ? dice.Below(places) : place + 1;
            var atEnd = dice.Pick("delta", "delta", $"C{_current}_0");
            return $"{Step()}.{(next < places ? $"C{_current}_{next}" : atEnd)}";
        }

        string Equation(int place) =>
            $"proc C{_current}_{place} = {Summand(place)}{(dice.OneIn(4) ? " + " + Summand(place) : "")};\n";
        return string.Concat(Enumerable.Range(0, places).Select(Equation));
    }

    private string Step() =>
        dice.Below(20) switch
        {
            < 6 => Private(),
            < 14 => OnList(),
            < 16 => dice.Pick($"give({Bit()})", $"give(own[{_current}])", $"take({Bit()})", "take(0)", "give(x)"),
            16 => dice.Pick("a", "b", $"show(own[{_current}])"),
            _ => Shared(),
        };

    private string Private()
    {
        var own = $"own[{_current}]";
        var count = _isCareless ? $"{{ {own} := {own} + 1 }}" : "tau";
        return dice.Pick(
            "tau",
            "c",
            "a",
            $"{{ {own} := 1 - {own} }}",
            $"assign({own}, 1)",
            $"({own} = {Bit()}) -> c",
            count
        );
    }

    private string Shared() =>
        dice.Pick(
            $"assign(x, {Bit()})",
            "{ y := 1 - y }",
            $"(x = {Bit()}) -> b",
            $"{{ own[{_current}] := x }}",
            "{ y := x }",
            "{ own[x] := 1 }",
            $"(own[{dice.Below(_components)}] = 0) -> c"
        );

    // Component k appends to list k, and the next one takes from it.
    private string OnList()
    {
        if (dice.OneIn(8))
            return dice.Pick(Append, Take, Meddle)(AnyList());

        var list = dice.Below(_lists);
        return (_current - list) switch
        {
            0 => Append(Lists[list]),
            1 => Take(Lists[list]),
            _ => dice.OneIn(4) ? Meddle(Lists[list]) : Private(),
        };
    }

    private string Guard(params string[] tests) => _isCareless && dice.OneIn(3) ? "" : $"({dice.Pick(tests)}) -> ";

    private string Append(string list)
    {
        var hasRoom = Guard($"size({list}) < 2", $"size({list}) < 2", $"{list} = []");
        return dice.Below(10) switch
        {
            0 => $"{hasRoom}assign({list}, {list} + [{Bit()}])",
            1 => $"{{ if size({list}) < 2 {{ {list} := {list} + [{Bit()}] }} }}",
            2 => $"{Guard($"{list} = []", $"size({list}) < {(_isCareless ? 2 : 1)}")}"
                + $"{{ {list} := {list} + [0]; {list} := {list} + [1] }}",
            3 => $"{hasRoom}{{ {list} := {list} + [1]; if size({list}) = 2 {{ own[{_current}] := 1 }} }}",
            4 => $"let n = {(_isCareless ? $"own[{_current}]" : "0")} in "
                + $"{hasRoom}{{ for k: 0..n {{ {list} := {list} + [k] }} }}",
            _ => $"{hasRoom}{{ {list} := {list} + [{dice.Pick("0", "1", $"own[{_current}]")}] }}",
        };
    }

    private string Take(string list)
    {
        var hasItem = Guard($"{list} != []", $"size({list}) > 0", $"size({list}) >= 2");
        var own = $"own[{_current}]";
        return dice.Below(10) switch
        {
            0 => $"{hasItem}assign({list}, tail({list}))",
            1 => $"{{ if {list} != [] {{ {list} := tail({list}) }} }}",
            2 => $"({list} != [] && head({list}) = {Bit()}) -> {{ {list} := tail({list}) }}",
            3 => $"{hasItem}{{ {list} := tail({list}); if {list} = [] {{ {own} := 1 }} }}",
            4 => $"({list} = []) -> c",
            5 => $"{Guard($"size({list}) > {(_isCareless ? Bit() : 1)}")}{{ {own} := {list}[1] }}",
            _ => $"{hasItem}{{ {own} := head({list}); {list} := tail({list}) }}",
        };
    }

    private string Meddle(string list) =>
        dice.Pick(
            $"(size({list}) = {dice.Below(3)}) -> b",
            $"(size({list}) < 2) -> c",
            $"({list} != []) -> c",
            $"({list} = [1]) -> b",
            $"show(size({list}))",
            $"{{ {list} := [] }}",
            $"({list} != []) -> {{ y := head({list}) }}",
            "(qs[x] != []) -> { qs[x] := tail(qs[x]) }",
            "(size(qs[x]) < 2) -> { x := 1 - x; qs[x] := qs[x] + [1] }",
            $"(size(qs[0]) < 2 && qs[own[{_current}]] != []) -> "
                + $"{{ qs[own[{_current}]] := tail(qs[own[{_current}]]); qs[0] := qs[0] + [0] }}"
        );
}
