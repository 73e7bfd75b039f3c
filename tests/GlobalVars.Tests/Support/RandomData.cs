namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random expressions of every kind of type, over the variables of <see cref="Declarations"/> and the names that
/// are bound. Some types are wider than a word, and each has a neighbour of its sort with other bounds.
/// </summary>
/// <param name="faulty">Whether expressions are likely to leave their types. They can in any case.</param>
internal sealed class RandomData(Dice dice, bool faulty)
{
    public const string Declarations = """
        const K = 2, Few = {0, 2}, Start = [1];
        type D = 0..K;
        type Id = symmetric(2);
        type Colour = {red, green};
        type Pair = record {key: D, tint: Colour?};
        type Box = record {items: list(2) of D, marks: set of Colour, owner: Id?};
        type Note = variant {ping(key: D), halt, void(none: 1..0), pong(tint: Colour?, key: D)};
        type Mail = variant {post(to: Id, note: Note), bulk(items: list(9) of -1..300, note: Note)};
        var note: Note = ping(1), notes: set of Note = {halt}, mail: Mail? = post(1, halt);
        var x: D = 0, flag[Id]: Bool = false, o: D? = nil, p: Pair = Pair(1, nil), held[0..1]: Pair? = Pair(0, red);
        var q: list(2) of D = Start, long: list(9) of -1..300 = [2, 1], s: set of D = {}, many: set of -3..70 = Few;
        var seen: set of Pair = {}, box: Box = Box([], {red}, 0), rows: list(2) of list(2) of D = [[0]], who: Id? = 1;
        var sack: bag(2) of D = [1], few: set(3) of -100..100 = {1}, two: set(2) of D = {}, posts: set(2) of Mail = {};
        var boxes: bag(2) of Box = [], piles: bag(2) of bag(2) of D = [[2, 0]];
        var row[Bool]: D = 1, tally[set of Colour]: D = 0;
        var tab: map[Bool] of D = [true -> 0, false -> 2], shelf: map[D?] of bag(1) of -1..300 = [k: D? -> []];
        act empty(bag(2) of D, set(2) of -100..100), chart(map[Bool] of D);
        act a, b, tell(Note), work(D), show(Pair?), all(set of D, list(2) of D), s'(D), r(D), m(D);
        act give(list(2) of D), take(list(3) of 0..3), pass(list(2) of D);
        comm s' | r -> m, give | take -> pass;
        fun next(n: D): D = (n + 1) mod 3;
        fun total: 0..8 = x + size(q) + size(s);
        fun has(n: D, among: list(2) of D): Bool = n in among || exists k: 0..n . k in s;
        fun keyed(pair: Pair?): D = if(pair = nil, x, let k = pair.key in next(k));
        fun bagged(items: bag(2) of D): bag(2) of D = items;
        block swap(v1: D, v0: D) = { x := v0; for k: 0..v1 { s := s + {k} } };
        block turn = { let v0 = x; swap(v0, p.key); p.key := v0 };
        block raise(i: Id) = { flag[i] := !flag[i] };

        """;

    private readonly List<(string Name, DataKind Kind)> _bound = [];

    /// <summary>While false, expressions read no variable, as the arguments of a call must not.</summary>
    private bool _reads = true;

    public static string TypeOf(DataKind kind) =>
        kind switch
        {
            DataKind.Number => "D",
            DataKind.Condition => "Bool",
            DataKind.Maybe => "D?",
            DataKind.Pair => "Pair",
            DataKind.Note => "Note",
            DataKind.List => "list(2) of D",
            DataKind.Set => "set of D",
            DataKind.Bag => "bag(2) of D",
            DataKind.Map => "map[Bool] of D",
            _ => "Id",
        };

    public DataKind AnyKind() =>
        dice.Pick(
            DataKind.Number,
            DataKind.Number,
            DataKind.Condition,
            DataKind.Maybe,
            DataKind.Pair,
            DataKind.Note,
            DataKind.List,
            DataKind.Set,
            DataKind.Bag,
            DataKind.Map
        );

    /// <summary>Writes something in which a new name is bound.</summary>
    public string Binding(DataKind kind, Func<string, string> write)
    {
        _bound.Add(($"v{_bound.Count}", kind));
        var text = write(_bound[^1].Name);
        _bound.RemoveAt(_bound.Count - 1);
        return text;
    }

    public string Constant(DataKind kind, int depth)
    {
        var reads = _reads;
        _reads = false;
        var text = Of(kind, depth);
        _reads = reads;
        return text;
    }

    /// <summary>A range whose bounds may use the names that are bound.</summary>
    public string Range() =>
        dice.OneIn(2) && Bound(DataKind.Number) is { } name ? dice.Pick($"0..{name}", $"{name}..K", $"1..{name}") : "D";

    /// <summary>What follows a binder's name, so that it has values of a kind: a type, or a source.</summary>
    public string Over(DataKind kind, int depth = 1)
    {
        if (dice.OneIn(2))
            return $": {(kind == DataKind.Number ? Range() : TypeOf(kind))}";

        string Sub(DataKind part) => Of(part, depth - 1);
        var source = kind switch
        {
            DataKind.Number => dice.Any(
                () => $"({Sub(DataKind.Set)} + {{1}})",
                () => $"({Sub(DataKind.List)} + [0])",
                () => $"({Sub(DataKind.Number)})..({Sub(DataKind.Number)})",
                () =>
                    Read(
                        dice.Pick(
                            "s",
                            "q",
                            "box.items",
                            "sack",
                            Risky("few", "two"),
                            Risky("many", "s"),
                            Risky("long", "q")
                        ),
                        "Few"
                    )
            ),
            DataKind.Set =>
                $"subsets({Read(dice.Pick("s", "two", Risky("few", "(few * s)"), Risky("many", "s")), "Few")}"
                    + $" + {Sub(DataKind.Set)})",
            DataKind.Pair => Read("seen", $"[{Sub(kind)}]"),
            DataKind.Note => Read("notes", $"{{halt, {Sub(kind)}}}"),
            DataKind.List => Read("rows", "[[1], []]"),
            DataKind.Bag => Read("piles", "[bagged([1, 0])]"),
            DataKind.Map => $"{{{Sub(kind)}, [k: Bool -> 1]}}",
            DataKind.Maybe => $"[nil, {Sub(DataKind.Number)}, {Sub(kind)}]",
            _ => $"{{({Sub(kind)}), true}}",
        };
        return $" in {source}";
    }

    public string Of(DataKind kind, int depth)
    {
        if (dice.OneIn(depth <= 0 ? 2 : 5) && Bound(kind) is { } name)
            return name;
        if (depth > 0 && dice.OneIn(9))
            return $"if({Condition(depth - 1)}, {Of(kind, depth - 1)}, {Of(kind, depth - 1)})";

        if (depth > 0 && _reads && dice.OneIn(12))
            return Let(kind, depth);

        return kind switch
        {
            DataKind.Number => Number(depth),
            DataKind.Condition => Condition(depth),
            DataKind.Maybe => dice.Any(() => "nil", () => Read("o", "nil"), () => Of(DataKind.Number, depth - 1)),
            DataKind.Pair => Pair(depth),
            DataKind.Note => Note(depth),
            DataKind.List => List(depth),
            DataKind.Bag => Bag(depth),
            DataKind.Map => Map(depth),
            _ => Set(depth),
        };
    }

    public string Condition(int depth)
    {
        string Sub(DataKind kind) => Of(kind, depth - 1);
        string Is() => dice.Pick("=", "!=");
        string Typed(DataKind kind) => kind == DataKind.Condition ? $"({Sub(kind)})" : Sub(kind);

        var kind = AnyKind();
        return dice.Below(depth <= 0 ? 3 : 19) switch
        {
            0 => Bound(DataKind.Condition)
                ?? Read(dice.Pick("x = 0", "o = nil", "q != []", "held[1] != nil", "who = box.owner"), "true"),
            1 => $"{Of(DataKind.Number, 0)} {dice.Pick("=", "!=", "<", "<=", ">", ">=")} {Of(DataKind.Number, 0)}",
            2 => Bound(DataKind.Identity) is { } id
                ? Read(dice.Pick($"flag[{id}]", $"who = {id}"), "false")
                : $"{Of(DataKind.Maybe, 0)} {Is()} nil",
            < 5 => $"({Typed(kind)} {Is()} {Typed(kind)})",
            5 => $"{Sub(dice.Pick(DataKind.Number, DataKind.Maybe))} in {Collection(depth - 1)}",
            6 => $"{Sub(DataKind.Set)} <= {dice.Pick(Sub(DataKind.Set), Read("many", "Few"), Read("few", "Few"))}",
            7 => $"!({Sub(DataKind.Condition)})",
            < 11 => $"({Sub(DataKind.Condition)} {dice.Pick("&&", "&&", "||", "=>")} {Sub(DataKind.Condition)})",
            11 => Quantified(kind, depth),
            12 => Read($"has({Sub(DataKind.Number)}, {Sub(DataKind.List)})", "true"),
            13 => $"{Sub(DataKind.Pair)} in {Read("seen", $"{{{Sub(DataKind.Pair)}}}")}",
            14 =>
                $"({Sub(DataKind.List)} {Is()} {Read(dice.Pick("long", "box.items", Risky("head(rows)", "q")), "[]")})",
            15 => $"{Sub(DataKind.Note)} is {dice.Pick("ping", "pong", "halt", "void")}",
            16 => $"{Sub(DataKind.Note)} in {Read("notes", "{halt, ping(0)}")}",
            17 => Read(
                dice.Pick(
                    $"few {dice.Pick("=", "<=")} {Sub(DataKind.Set)}",
                    "mail in posts",
                    "box in boxes",
                    $"{Sub(DataKind.List)} in piles",
                    "shelf[o] = q"
                ),
                "false"
            ),
            _ => $"{Sub(DataKind.Pair)}.tint {Is()} {dice.Pick("nil", "red")}",
        };
    }

    public string Statements(int depth)
    {
        var first = Statement(depth);
        if (dice.OneIn(2))
            return first;
        if (!dice.OneIn(3))
            return $"{first}; {Statements(depth)}";

        var kind = AnyKind();
        var value = kind == DataKind.List && dice.OneIn(3) ? "long" : Typed(kind);
        return Binding(kind, name => $"let {name} = {value}; {first}; {Statements(depth)}");
    }

    /// <summary>
    /// An expression whose sort is the kind's in full, which <c>nil</c> and <c>[]</c> by themselves are not.
    /// </summary>
    public string Typed(DataKind kind) =>
        kind switch
        {
            DataKind.Maybe => $"if({Condition(0)}, {Of(DataKind.Number, 1)}, {dice.Pick("nil", "o")})",
            DataKind.List => dice.OneIn(2) ? "q" : $"if({Condition(0)}, {Of(kind, 1)}, [0])",
            DataKind.Set => dice.OneIn(2) ? "s" : $"({Of(kind, 1)} - {{1}})",
            _ => $"({Of(kind, 1)})",
        };

    private string Statement(int depth)
    {
        string Value(DataKind kind) => Of(kind, 1);
        string Guarded(string condition, string statement) =>
            faulty && dice.OneIn(3) ? statement : $"if {condition} {{ {statement} }}";

        return dice.Below(depth <= 0 ? 22 : 27) switch
        {
            0 => $"x := {Value(DataKind.Number)}",
            1 => $"o := {Value(DataKind.Maybe)}",
            2 => dice.Pick($"p := {Value(DataKind.Pair)}", $"p.key := {Value(DataKind.Number)}", "p.tint := nil"),
            3 => $"held[{Value(DataKind.Number)} mod 2] := {dice.Pick("nil", Value(DataKind.Pair), "held[0]")}",
            4 => Guarded("held[1] != nil", $"held[1].key := {Value(DataKind.Number)}"),
            5 => $"{dice.Pick("q", "box.items")} := {Value(DataKind.List)}",
            6 => Guarded("size(q) > 1", dice.Pick($"q[1] := {Value(DataKind.Number)}", "q := tail(q)")),
            7 => Guarded(
                "size(long) < 3",
                $"long := {dice.Pick("long + " + Value(DataKind.List), "[300] + long", "long + long + long + long")}"
            ),
            8 => Guarded("long != []", dice.Pick("long := tail(long)", "long[size(long) - 1] := -1", "long := q")),
            9 => $"s := {Value(DataKind.Set)}",
            10 => "many := "
                + dice.Pick(
                    "many + {70, -3}",
                    "many - " + Value(DataKind.Set),
                    "s + {x + 64}",
                    "{k: 60..70 | k mod 3 = x}",
                    "many * s"
                ),
            11 => "seen := "
                + dice.Pick($"seen + {{{Value(DataKind.Pair)}}}", "seen - {p}", "{e: Pair | e.key = x && e != p}"),
            12 => dice.Pick(
                $"rows := [{Value(DataKind.List)}, q]",
                Guarded("rows != []", "rows[0] := q"),
                "box.marks := {green}"
            ),
            13 => Bound(DataKind.Identity) is { } id ? $"who := {id}" : "box.owner := who",
            14 => $"assert {(faulty ? Condition(1) : "total < 9")}{dice.Pick("", ", \"why\"")}",
            15 => dice.Pick("turn", $"swap({Value(DataKind.Number)}, {Value(DataKind.Number)})"),
            16 => dice.Pick(
                $"note := {Value(DataKind.Note)}",
                Guarded("!(note is halt)", $"note.key := {Value(DataKind.Number)}"),
                $"notes := notes {dice.Pick("+", "-")} {{{Value(DataKind.Note)}}}"
            ),
            17 => dice.Pick(
                $"mail := {dice.Pick("nil", $"bulk(long, {Value(DataKind.Note)})")}",
                Guarded("who != nil", "mail := post(who, note)"),
                Guarded("mail != nil", $"mail.note := {Value(DataKind.Note)}"),
                Guarded("mail != nil && mail is bulk", "mail.items := q; long := mail.items")
            ),
            < 22 => OnCollections(Guarded),
            < 25 => $"if {Condition(1)} {{ {Statements(depth - 1)} }}"
                + dice.Any(() => "", () => $" else {{ {Statements(depth - 1)} }}", () => " else if x = 1 { x := 2 }"),
            25 => dice.Pick("for i: Id { flag[i] := !flag[i] && who != i }", "for i: Id { raise(i) }"),
            _ => Loop(dice.Pick(DataKind.Number, DataKind.Number, DataKind.Note, DataKind.Set), depth),
        };
    }

    private string OnCollections(Func<string, string, string> guarded)
    {
        string Value(DataKind kind) => Of(kind, 1);

        return dice.Any(
            () => $"sack := {Value(dice.Pick(DataKind.Bag, DataKind.Bag, DataKind.List))}",
            () => guarded("size(few) < 3", $"few := few + {{{dice.Pick("-100", "100", Value(DataKind.Number))}}}"),
            () =>
                "few := "
                + dice.Pick("few - s", "few * many", "{k in few | k != x}", "{-k for k in few}", Value(DataKind.Set)),
            () => guarded("size(s) < 3", dice.Pick("two := s", "two := two + s - {1}", "two := {k in few | k in s}")),
            () =>
                guarded(
                    "mail != nil && size(posts) < 2",
                    $"posts := posts + {{{dice.Pick("mail", "bulk(long, note)", "bulk(q, halt)")}}}"
                ),
            () => dice.Pick("for e in posts { posts := posts - {e} }", "posts := {e in posts | e is bulk}"),
            () =>
                guarded(
                    "size(boxes) < 2",
                    $"boxes := [{dice.Pick("box", "Box(q, {}, who)", "Box([], {green}, nil)")}] + boxes"
                ),
            () =>
                dice.Pick(
                    "boxes := boxes - [box]",
                    "piles := rows",
                    "for e in piles { sack := e }",
                    "piles := piles - [q]"
                ),
            () => guarded("size(piles) < 2", $"piles := piles + [{Value(DataKind.Bag)}]"),
            () => $"{dice.Pick("tab", "row")} := {Value(DataKind.Map)}",
            () => $"{dice.Pick("tab", "row")}[{Condition(0)}] := {Value(DataKind.Number)}",
            () => $"tally[{dice.Pick("{red}", "box.marks", "box.marks + {green}")}] := {Value(DataKind.Number)}",
            () =>
                $"shelf[{Risky("x + 1", Value(DataKind.Maybe))}] := "
                + Risky("long", dice.Pick("[300]", "shelf[nil] - [x]", "[x]")),
            () =>
                dice.Pick(
                    "flag := [i: Id -> who = i]",
                    "tally := [t: set of Colour -> size(t)]",
                    "shelf := [k: D? -> shelf[o]]"
                )
        );
    }

    private string Let(DataKind kind, int depth)
    {
        var named = AnyKind();
        var value = Typed(named);
        return Binding(named, name => $"(let {name} = {value} in {Of(kind, depth - 1)})");
    }

    private string Loop(DataKind kind, int depth)
    {
        var over = kind == DataKind.Number ? Over(kind) : $" in {(kind == DataKind.Note ? "notes" : "subsets(s)")}";
        return Binding(kind, name => $"for {name}{over} {{ {Statements(depth - 1)} }}");
    }

    private string Quantified(DataKind kind, int depth)
    {
        var over = Over(kind, depth);
        return Binding(kind, name =>
            $"({dice.Pick("forall", "exists")} {name}{over} . {Condition(Math.Min(1, depth - 1))})"
        );
    }

    // Of numbers, over one binder or two.
    private string Generator(int depth, string binders = "")
    {
        var kind = dice.Pick(DataKind.Number, DataKind.Number, DataKind.Note, DataKind.Set);
        var over = Over(kind, depth);
        string Filter() => dice.OneIn(2) ? "" : $" | {Condition(depth - 1)}";
        return Binding(kind, name =>
            binders.Length == 0 && dice.OneIn(5)
                ? Generator(depth, $"{name}{over}, ")
                : $"{Of(DataKind.Number, depth - 1)} for {binders}{name}{over}{Filter()}"
        );
    }

    private string Reduction(int depth)
    {
        var set = $"({Of(DataKind.Set, depth - 1)} + {{{Of(DataKind.Number, 0)}}})";
        return dice.Below(4) switch
        {
            0 => Reduced($"sum({Generator(depth)})"),
            1 => Reduced($"sum({Read(dice.Pick("long", "many", "q"), "Few")})"),
            2 => $"{dice.Pick("min", "max")}({Risky(Generator(depth), set)})",
            _ => $"the({Risky(Generator(depth), $"k for k in {set} | k = max({set})")})",
        };
    }

    private string Number(int depth)
    {
        string Sub(DataKind kind) => Of(kind, depth - 1);

        return dice.Below(depth <= 0 ? 2 : 14) switch
        {
            0 => $"{dice.Below(3)}",
            1 => Read(dice.Pick("x", "p.key"), "K"),
            2 when dice.OneIn(3) =>
                $"{dice.Pick("min", "max")}({Sub(DataKind.Number)}, abs({Sub(DataKind.Number)} - 2))",
            2 => Reduced($"{Sub(DataKind.Number)} {dice.Pick("+", "-", "*")} {Sub(DataKind.Number)}"),
            3 => Reduced($"size({Collection(depth - 1)})"),
            4 => $"{Sub(DataKind.Pair)}.key",
            5 => $"next({Sub(DataKind.Number)})",
            6 => Read(dice.Pick($"keyed({dice.Pick("held[0]", "nil", Sub(DataKind.Pair))})", "total mod 3"), "1"),
            7 => Bound(DataKind.Maybe) is { } maybe
                ? Risky($"({maybe} + 0)", $"if({maybe} = nil, 0, {maybe} + 0)")
                : Read(Risky("(o * 1)", "0"), "0"),
            8 => Item(Bound(DataKind.List) ?? Read("q", "Start")),
            9 => KeyOf(Sub(DataKind.Note)),
            10 => Reduction(depth),
            11 => Reduced($"count({Collection(depth - 1)}, {Sub(dice.Pick(DataKind.Number, DataKind.Maybe))})"),
            12 => dice.Pick(
                $"{Sub(DataKind.Map)}[{Condition(0)}]",
                Read("tally[box.marks]", "0"),
                Read("size(shelf[o])", "1")
            ),
            _ => $"(2 div {Risky(Sub(DataKind.Number), $"({Sub(DataKind.Number)} + 1)")})",
        };
    }

    private string Item(string list) =>
        dice.OneIn(2)
            ? Risky($"head({list})", $"if({list} = [], 0, head({list}))")
            : Risky($"{list}[1]", $"({list} + [0, 1])[1]");

    private string Pair(int depth) =>
        dice.OneIn(3)
            ? Read(Risky("if(true, p, held[0])", "p"), "Pair(0, nil)")
            : $"Pair({Of(DataKind.Number, depth - 1)}, {dice.Pick("nil", "red", Read("p.tint", "green"))})";

    private string KeyOf(string note) => Risky($"{note}.key", $"if({note} is halt, 0, {note}.key)");

    private string Note(int depth) =>
        dice.Below(5) switch
        {
            0 => "halt",
            1 => $"ping({Of(DataKind.Number, depth - 1)})",
            2 => $"pong({dice.Pick("nil", Read("p.tint", "green"))}, {Of(DataKind.Number, depth - 1)})",
            3 => Read(Risky("mail.note", "if(mail = nil, halt, mail.note)"), "halt"),
            _ => Read("note", "ping(2)"),
        };

    private string List(int depth)
    {
        var list = Bound(DataKind.List) ?? Read("q", "Start");
        var longer = $"({list} + [{Of(DataKind.Number, depth - 1)}])";
        return dice.Below(depth <= 0 ? 6 : 7) switch
        {
            0 => "[]",
            1 => list,
            2 => $"[{Of(DataKind.Number, depth - 1)}, {Risky(Of(DataKind.Maybe, 0), "1")}]",
            3 => Risky(longer, $"if(size({list}) < 2, {longer}, [2])"),
            4 => Risky($"tail({list})", $"tail({longer})"),
            5 => Read("box.items", "[0]"),
            _ => $"[{Risky(Generator(depth), $"2 - k for k in {list} | k != 1")}]",
        };
    }

    private string Set(int depth)
    {
        string Filter(string over) => Binding(DataKind.Number, name => $"{{{name}{over} | {Condition(depth - 1)}}}");

        return dice.Below(depth <= 0 ? 3 : 8) switch
        {
            0 => dice.Pick("{}", "Few"),
            1 => Read(dice.Pick("s", "s", "two"), "{1}"),
            2 => $"{{{Of(DataKind.Number, depth - 1)}, {Risky(Of(DataKind.Maybe, 0), "0")}}}",
            < 5 => $"({Of(DataKind.Set, depth - 1)} {dice.Pick("+", "-", "*")} {Of(DataKind.Set, depth - 1)})",
            5 => Read(Risky("(many - {70})", dice.Pick("(many * Few)", "(s - many)", "(few * s)", "(s - few)")), "{2}"),
            6 => Filter(Over(DataKind.Number, depth)),
            _ => $"{{{Generator(depth)}}}",
        };
    }

    private string Bag(int depth)
    {
        var bag = Bound(DataKind.Bag) ?? Read("sack", "bagged([2])");
        var larger = $"({bag} + [{Of(DataKind.Number, depth - 1)}])";
        return dice.Below(5) switch
        {
            0 => bag,
            1 => $"bagged({Of(DataKind.List, depth - 1)})",
            2 => Risky(larger, $"if(size({bag}) < 2, {larger}, [])"),
            3 => $"({bag} - {Of(dice.Pick(DataKind.List, DataKind.Bag), depth - 1)})",
            _ => $"({Risky(larger, $"[1] + {bag}")} - [1])",
        };
    }

    private string Map(int depth) =>
        dice.Any(
            () => Read(dice.Pick("tab", "row"), "[k: Bool -> 0]"),
            () => $"[false -> {Of(DataKind.Number, depth - 1)}, true -> {Of(DataKind.Number, depth - 1)}]",
            () => Binding(DataKind.Condition, name => $"[{name}: Bool -> {Of(DataKind.Number, depth - 1)}]")
        );

    private string Collection(int depth) =>
        dice.Any(
            () => Of(DataKind.List, depth),
            () => Of(DataKind.Set, depth),
            () => Of(DataKind.Bag, depth),
            () => Read(dice.Pick("long", "many", "few"), "Few")
        );

    private string Reduced(string number) => Risky($"({number})", $"(({number}) mod 3)");

    private string Risky(string risky, string safe) => faulty && dice.OneIn(3) ? risky : safe;

    private string Read(string reading, string otherwise) => _reads ? reading : otherwise;

    private string? Bound(DataKind kind) =>
        _bound.FindAll(each => each.Kind == kind) is { Count: > 0 } names ? dice.Pick(names).Name : null;
}

internal enum DataKind
{
    Number,
    Condition,
    Maybe,
    Pair,
    Note,
    List,
    Set,
    Bag,
    Map,
    Identity,
}
