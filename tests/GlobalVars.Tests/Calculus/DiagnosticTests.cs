using GlobalVars.Calculus;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

public class DiagnosticTests
{
    private const string Preamble =
        "const N = 2; type Id = 0..N; var x: Id = 0, flag[Id]: Bool = false; "
        + "act go, send(Id), recv(Id), msg(Id); proc Stop = delta;\n";

    private const string Data =
        "type Sym = symmetric(2); type R = record {key: Id}; "
        + "var q: list(2) of Id = [], r: R = R(0), who: Sym = 0, mark[Sym]: Bool = false; ";

    // The $ marks the place that the error must point at.
    [Theory]
    [InlineData("init go.$;", "expected a process, found ';'")]
    [InlineData("init go.$Stp;", "unknown action or process 'Stp'; did you mean 'Stop'?")]
    [InlineData("init ($flg[0]) -> go;", "did you mean 'flag'?")]
    [InlineData("init $send;", "'send' takes 1 argument, but has 0")]
    [InlineData("init send($true);", "expected an integer, but this is Bool")]
    [InlineData("init ($x) -> go;", "expected Bool, but this is an integer")]
    [InlineData("init ($flag) -> go;", "an array with indices left off")]
    [InlineData("init (0 < x $< 2) -> go;", "do not chain")]
    [InlineData("proc P(i: Id) = go.P($x); init P(0);", "as in 'let v = x in P(v)'")]
    [InlineData("init sum i: 0..$x . go;", "cannot read the global variable 'x'")]
    [InlineData("proc A = go.delta || $A; init A;", "unguarded recursion: A -> A")]
    [InlineData("proc A(i: Id) = (x = 0) -> B(i); proc B(i: Id) = $A(i); init A(1);", "A(1) -> B(1) -> A(1)")]
    [InlineData("var z: $1..0 = 1; init go;", "empty range")]
    [InlineData("var z: 0..1 = $2; init go;", "the value 2 is outside 0..1")]
    [InlineData("const A = B, B = $A; init go;", "defined in terms of itself")]
    [InlineData("act $x; init go;", "already declared on line 1")]
    [InlineData("init go; $init go;", "exactly one 'init'")]
    [InlineData("act $sum; init go;", "the reserved word 'sum'")]
    [InlineData("comm $go | recv -> msg; init go;", "same parameter types")]
    [InlineData("comm send | recv -> msg, $msg | send -> recv; init go;", "only handshakes")]
    [InlineData("act other(Id); comm send | recv -> msg, recv | send -> $other; init go;", "already communicates")]
    [InlineData("init encap({$x}, go);", "'x' is a variable")]
    [InlineData("init ($<go>true) -> go;", "only in a formula")]
    [InlineData("init go; prop p = mu X. !$X;", "not monotone")]
    [InlineData("init go; prop p = nu X. $X => false;", "not monotone")]
    [InlineData("init go; prop p = mu X. <go>$Y;", "unknown name 'Y'")]
    [InlineData("init go; prop p = <$sned>true;", "did you mean 'send'?")]
    [InlineData("init go; prop p = <$send(1, 2)>true;", "takes 1 argument")]
    [InlineData("init go; prop p = <send($x)>true;", "cannot read the global variable")]
    [InlineData("init go; prop p = <!($go.go)>true;", "expected a label set")]
    [InlineData("init go; prop p = set(x := $x) true;", "cannot read the global variable")]
    [InlineData("init send($99999999999999999999);", "64 bits")]
    [InlineData("init $Stop.go;", "no sequential composition")]
    [InlineData("init $x = 0 -> go;", "a guard stands in parentheses")]
    [InlineData("init $flag[0] -> go;", "a guard stands in parentheses")]
    [InlineData("$sort C = struct a | b; init go;", "'sort' is written 'type")]
    [InlineData("init $allow({go}, go);", "there is no 'allow'")]
    [InlineData("init $block({go}, go);", "'block' is written 'encap")]
    [InlineData("init $x := 1;", "'assign(x, value)'")]
    [InlineData("var n: $Nat = 0; init go;", "no unbounded type 'Nat'")]
    public void An_error_names_its_place_and_cause(string text, string message)
    {
        var errors = Errors(Preamble + text.Replace("$", "", StringComparison.Ordinal));
        Assert.Contains(errors, e =>
            e.Message.Contains(message, StringComparison.Ordinal)
            && e.Line == 2
            && e.Column == text.IndexOf('$', StringComparison.Ordinal) + 1
        );
    }

    [Theory]
    [InlineData("init assign(x, 1$, flag[0], true);", "with a block")]
    [InlineData("init { x $= 1 };", "an assignment is written 'x := e'")]
    [InlineData("init $send(0) { x := 1 }; comm send | recv -> msg;", "is in a comm pair")]
    [InlineData("init { $N := 1 };", "'N' is a constant")]
    [InlineData("init let v = 1 in { $v := 2 };", "a parameter or a bound name")]
    [InlineData("init { q := q + $1 };", "write '[1]'")]
    [InlineData("init { r.$kye := 1 };", "did you mean 'key'?")]
    [InlineData("init { x := $nil };", "only a type with a '?' has nil")]
    [InlineData("init assign($r.key, 1);", "a block can write a part")]
    [InlineData("fun f(n: Id): Id = $f(n); init go;", "a function cannot be recursive")]
    [InlineData("fun f: Id = x; proc P(n: Id) = go.P($f); init P(0);", "as 'f' does")]
    [InlineData("type T = record {a: Id, $a: Id}; init go;", "two fields named 'a'")]
    [InlineData("type T = record {next: $T?}; init go;", "defined in terms of itself")]
    [InlineData("var $z[set of 0..20]: Bool = false; init go;", "passes the limit of 100,000 variables")]
    [InlineData("init sum i: Sym . ($i < i) -> go;", "no order and no arithmetic")]
    [InlineData("init sum i: Sym . (i = $0) -> go;", "only in an initial value or a formula")]
    [InlineData("init { who := $x };", "a sort of its own")]
    [InlineData("var z: Sym = $2; init go;", "outside 0..1, the values of Sym")]
    [InlineData("init { for i: Sym { $who := i } };", "must not depend on its order")]
    [InlineData("init { for i: Sym { $mark[i] := mark[who] } };", "must not depend on its order")]
    [InlineData("init { for i: Sym { if mark[i] { $x := 1 } else { x := 2 } } };", "must not depend on its order")]
    [InlineData("init { for i: Sym { $q := q + [if(mark[i], 1, 0)] } };", "must not depend on its order")]
    [InlineData("init $atomic { x := 1 };", "a block is atomic by itself")]
    [InlineData("$chan c = [2] of {byte}; init go;", "a buffered channel is a variable")]
    [InlineData("init ($len(q) > 0) -> go;", "write 'size(...)'")]
    [InlineData("type T = $scalarset(2); init go;", "symmetric(N)")]
    [InlineData("$ruleset i: Id do end; init go;", "a ruleset is a sum")]
    [InlineData("init { undefine $who };", "x := nil")]
    [InlineData("init (x = 0 $/\\ x = 1) -> go;", "conjunction is '&&'")]
    [InlineData("init ($x' = 1) -> go;", "{ x := e }")]
    [InlineData("init { q := $Append(q, 1) };", "q + [x]")]
    [InlineData("init ($timeout) -> go;", "write a step of its own")]
    [InlineData("$inline f() { x = 1 } init go;", "statements get a name with 'block")]
    [InlineData("type M = $ask(Id) | ok; init go;", "variant {ask(from: Id), ok}")]
    [InlineData("type M = {ask$(Id), ok}; init go;", "variant {ask(from: Id), ok}")]
    [InlineData("type M = variant {ask(Id$), ok}; init go;", "each field has a name")]
    [InlineData("type M = $variant {}; init go;", "at least one case")]
    [InlineData("var m: $variant {ask, ok} = ok; init go;", "needs a name of its own")]
    [InlineData("type M = variant {ask, $go}; init tau;", "already declared")]
    [InlineData("type M = variant {ask, $ask}; init go;", "already declared")]
    [InlineData("type M = variant {ask(n: Id), ok(n: $0..1)}; init go;", "'n' has 0..2 in an earlier one")]
    [InlineData("type M = variant {ask(n: Id, $n: Id)}; init go;", "two fields named 'n'")]
    [InlineData("type M = variant {cons(rest: $M), end}; init go;", "defined in terms of itself")]
    [InlineData("type M = variant {nil, ok}; var m: $M? = ok; init go;", "cannot take a '?'")]
    [InlineData("type M = variant {ask(n: Id)}; var m: M = $ask; init go;", "'ask' takes 1 argument")]
    [InlineData("type M = variant {ask, ok}; init (ok is $aks) -> go;", "did you mean 'ask'?")]
    [InlineData("type M = variant {ask}; type O = variant {ok}; init (ask is $ok) -> go;", "a case of O, not of M")]
    [InlineData("type M = variant {ask(n: Id)}; init (ask(0) is ask$(_)) -> go;", "takes a case alone")]
    [InlineData("type C = {red}; init ($red is red) -> go;", "compared with '='")]
    [InlineData("init sum i in $Id . go;", "write ': Id' in the place of 'in Id'")]
    [InlineData("init sum i in $x . go;", "expected a list, a set or a bag")]
    [InlineData("init sum t in subsets($q) . go;", "expected a set")]
    [InlineData("init par i $in q . go;", "only a type can stand here")]
    [InlineData("init (size($subsets({1})) = 2) -> go;", "stands only in a binder")]
    [InlineData("init (size($k for k in q) = 2) -> go;", "a generator stands by itself")]
    [InlineData("init (sum(k for k in q $if k > 0) = 2) -> go;", "e for x in s | condition")]
    [InlineData("init (sum($mark[i] for i: Sym) = 2) -> go;", "expected an integer")]
    [InlineData("init (min($i for i: Sym) = 0) -> go;", "no order and no arithmetic")]
    [InlineData("init ($[mark[i] for i: Sym] = []) -> go;", "would show an order")]
    [InlineData("init { for i in {k: Sym | mark[k]} { $who := i } };", "must not depend on its order")]
    [InlineData("init go; prop p = forall k in $q . <send(k)>true;", "can have no modality")]
    [InlineData("init (x = $CHOOSE k : k > 0) -> go;", "the(x for x in s | condition)")]
    [InlineData("init sum t in $SUBSET q . go;", "subsets(s)")]
    [InlineData("const S = {0$..4}; init go;", "{k: 0..4 | true}")]
    [InlineData("init { skip $};", "leave it out")]
    [InlineData("init { $flag(0) := true };", "indexed as flag[i]")]
    [InlineData("init { $assert(x = 0, \"no\") };", "is written 'assert c, \"text\"'")]
    [InlineData("init { assert x = 0, $x = 1 };", "a message in quotes")]
    [InlineData("init (let b = x $= 0 in b) -> go;", "needs parentheses")]
    [InlineData("init ((let v = x in v) = $v) -> go;", "unknown name 'v'")]
    [InlineData("init go; prop p = let v = x in $<go>true;", "nor under a 'let'")]
    [InlineData("block b = { c }; block c = { $b }; init go;", "a block cannot be recursive")]
    [InlineData("block b(n: Id) = { x := n }; init { $b };", "'b' takes 1 argument, but has 0")]
    [InlineData("block b(n: Id) = { x := n }; init { b($true) };", "expected an integer")]
    [InlineData("block b(m: Id, n: Id) = { x := n }; init { b(0, $m) };", "unknown name 'm'")]
    [InlineData("block b = { x := $v }; init let v = 1 in { b };", "unknown name 'v'")]
    [InlineData("block b = { x := 1 }; init $b;", "'b' is a block")]
    [InlineData("block reset = { x := 0 }; init { $rest };", "did you mean 'reset'?")]
    [InlineData("block b = $x := 1; init go;", "a block is written")]
    [InlineData("block $assert = { x := 1 }; init go;", "needs another name")]
    [InlineData("block b(j: Sym) = { $who := j }; init { for i: Sym { b(i) } };", "must not depend on its order")]
    [InlineData("block b(j: Sym) = { $mark[j] := !mark[j] }; init { for i: Sym { b(who) } };", "must not depend on")]
    public void An_error_in_data_or_a_habit_of_another_tool_says_what_to_write(string text, string message) =>
        An_error_names_its_place_and_cause(Data + text, message);

    [Theory]
    [InlineData("mark[i] := !mark[i] && who != i")]
    [InlineData("if mark[i] { x := x + 1 }")]
    [InlineData("let j = i; mark[j] := !mark[i]")]
    [InlineData("if mark[i] { flag[0] := true }; let own = mark[i]; mark[i] := !own")]
    public void A_loop_over_a_symmetric_type_is_taken_if_its_order_cannot_matter(string body) =>
        Assert.NotNull(Lts.Bind($"{Preamble}{Data}init {{ for i: Sym {{ {body} }} }};").Init.Statements);

    [Fact]
    public void An_error_shows_its_line_with_a_caret() =>
        Assert.Equal(
            "test.gvpa:2:6: error: unknown action or process 'driv'; "
                + "did you mean 'drive'?\n  init driv.delta;\n       ^^^^",
            Assert.Single(Errors("act drive;\ninit driv.delta;")).ToString()
        );

    [Theory]
    [InlineData("act a\nproc P = a.;\nvar x 0..1;\ninit P;", new[] { 1, 2, 3 })]
    [InlineData("init b.\nc;\nvar x: T = 0;\nprop p = x = 1 && y;\nprop q = <d>true;", new[] { 1, 2, 3, 5 })]
    public void Several_errors_are_reported_at_once_and_none_follows_from_another(string text, int[] lines) =>
        Assert.Equal(lines, Errors(text).Select(e => e.Line!.Value));

    private static IReadOnlyList<Diagnostic> Errors(string text) =>
        Assert
            .Throws<ModelException>(() =>
            {
                var bound = Lts.Bind(text);
                Lowerer.Lower(bound.Model, bound.Init);
            })
            .Diagnostics;
}
