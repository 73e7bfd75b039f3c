using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Editing;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;
using GlobalVars.LanguageServer;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Editing;

/// <summary>What an editor is told about names, in sound texts and in broken ones.</summary>
public sealed class NameTests
{
    private const string Mail = """
        const N = 2, K = N + 1; % How many there are.
        type Id = 0..K-1;
        type Kind = {ask, reply};
        type Msg = record {kind: Kind, from: Id};
        type Note = record {from: Bool, msg: Msg};
        // What is on its way,
        // oldest first.
        var box: list(N) of Msg = [], last[i: Id]: Note = Note(i = 0, Msg(ask, i));
        act put(Id), get(Id), pass(Id);
        comm put | get -> pass;

        """;

    [Theory]
    [InlineData(
        "var x: Bool = true; proc P(x: 0..1) = (x = 0) -> P(‸x); init (x) -> P(0);",
        "var x: Bool = true; proc P(z: 0..1) = (z = 0) -> P(z); init (x) -> P(0);"
    )]
    [InlineData(
        "act a(0..3); init sum i: 0..1 . (sum ‸i: 0..i . a(i) + a(i));",
        "act a(0..3); init sum i: 0..1 . (sum z: 0..i . a(z) + a(i));"
    )]
    [InlineData(
        "var v‸: 0..3 = 0; init { v := 1; let v = v in {1}; assert v }.{ v := 2 };",
        "var z: 0..3 = 0; init { z := 1; let v = z in {1}; assert v }.{ z := 2 };"
    )]
    [InlineData(
        "act a‸; proc P(a: Bool) = (a) -> a; prop a = <a>true && <\"a\">true; % a",
        "act z; proc P(a: Bool) = (a) -> z; prop a = <z>true && <\"z\">true; % a"
    )]
    [InlineData("var x: {on, off} = on‸; act a({on, off});", "var x: {z, off} = z; act a({z, off});")]
    [InlineData(
        "type A = record {f‸: Bool}; type B = record {f: A}; fun g(b: B): Bool = b.f.f;",
        "type A = record {z: Bool}; type B = record {f: A}; fun g(b: B): Bool = b.f.z;"
    )]
    [InlineData("act a; prop p = nu X‸. [a]X && mu X. <a>X;", "act a; prop p = nu z. [a]z && mu X. <a>X;")]
    [InlineData(
        "act size‸(0..1); var q: list(1) of Bool = []; init size(size(q));",
        "act z(0..1); var q: list(1) of Bool = []; init z(size(q));"
    )]
    [InlineData("act 𝒶‸; % 😀\nproc P = 𝒶.𝒶 + + ; init 𝒶.P;", "act z; % 😀\nproc P = z.z + + ; init z.P;")]
    [InlineData(
        "var i: Bool = true; proc P(i‸: 0..1) = (i = 0) -> \ninit (i) -> P(1);",
        "var i: Bool = true; proc P(z: 0..1) = (z = 0) -> \ninit (i) -> P(1);"
    )]
    [InlineData(
        "proc P = tau. ;\ninit P‸ || unknown(1 + true) || P;",
        "proc z = tau. ;\ninit z || unknown(1 + true) || z;"
    )]
    public void Renaming_changes_just_the_uses_of_one_name(string before, string after)
    {
        var text = new Marked(before);
        Assert.Equal(after, Marked.Renamed(text.Analysis, text.Name, "z"));
    }

    [Theory]
    [InlineData("act a‸, b;", "b", "clash")]
    [InlineData("const N = 1; proc P(i‸: 0..1) = (i = N) -> tau;", "N", "clash")]
    [InlineData("const N‸ = 1; proc P(i: 0..1) = (i = N) -> tau;", "i", "clash")]
    [InlineData("const N‸ = 1; var x: (0..1)? = nil;", "nil", "clash")]
    [InlineData("act a; prop p‸ = true; prop q = true;", "q", "clash")]
    [InlineData("act a‸;", "sum", "reserved")]
    [InlineData("act a‸;", "two words", "not a name")]
    [InlineData("act a‸;", "b % c", "not a name")]
    [InlineData("act a‸;", "", "not a name")]
    [InlineData("type A = record {f‸: Bool}; type B = record {f: Bool};\nproc P(a: A) = (a.f) -> ;", "g", "line 2")]
    public void A_name_that_would_change_the_meaning_is_refused(string marked, string name, string why)
    {
        var text = new Marked(marked);
        var refusal = Assert.Throws<ModelException>(() => Marked.Renamed(text.Analysis, text.Name, name));
        Assert.Contains(why, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("prop p = ‸K = 3;", "const K = N + 1", "K = 3, an integer", "How many there are.")]
    [InlineData("proc P(i: I‸d) = tau;", "type Id = 0..K-1", "0..2: 3 values, 2 bits", null)]
    [InlineData("proc P(i: Id) = put(‸i);", "i: Id", "0..2: 3 values, 2 bits", null)]
    [InlineData("init let n = size(box) in put(n‸);", "n: 0..2", "0..2: 3 values, 2 bits", null)]
    [InlineData("init (last[0].msg.fr‸om = 0) -> tau;", "Msg.from: Id", "0..2: 3 values, 2 bits", null)]
    [InlineData("init (last[0].fr‸om) -> tau;", "Note.from: Bool", "Bool: 2 values, 1 bit", null)]
    [InlineData("init (head(box).kind = ‸reply) -> tau;", "reply: Kind", null, null)]
    [InlineData("init ‸get(0) + ;", "act get(Id)", "Takes 0..2\ncomm get | put -> pass", null)]
    [InlineData("proc P(i: list(2) of Id) = put(size(‸i)). ;", "i: list(2) of Id", null, null)]
    [InlineData(
        "init (b‸ox = []) -> oops;",
        "var box: list(N) of Msg = []",
        "list(2) of Msg: 43 values, 8 bits\nAt first box = []",
        "What is on its way, oldest first."
    )]
    public void A_name_is_described_with_its_type_and_value(
        string line,
        string signature,
        string? facts,
        string? comment
    )
    {
        var text = new Marked(Mail + line);
        Assert.Equal(new Description(signature, facts, comment), new Descriptions(text.Analysis).Of(text.Name));
    }

    [Theory]
    [InlineData("‸", "proc fun", "put sum")]
    [InlineData("proc P(who: Id) = put(w‸", "who N box", "i kind")]
    [InlineData("proc P(who: Id) = put(who).‸\nproc Q(other: Id) = tau;", "who get Q sum", "other from")]
    [InlineData("init (sum a: Id . put(a)) + sum b: Id . put(‸b);", "b", "a")]
    [InlineData("init (last[1].‸", "from msg", "kind box")]
    [InlineData("init (last[1].msg.k‸", "kind from", "msg")]
    [InlineData("init (head(box).‸", "kind from", "msg")]
    [InlineData("proc P(m: Msg) = (m.‸", "kind from", "msg put")]
    [InlineData("init sum m: Msg . ‸", "m put", "kind")]
    [InlineData("proc P(m: ‸", "Msg Bool N", "put box")]
    [InlineData("init { let v = 1; ‸", "v box for", "proc")]
    [InlineData("init tau;‸", "", "proc")]
    [InlineData("init tau; % see ‸", "", "proc box")]
    public void The_words_that_fit_are_offered(string line, string offered, string withheld)
    {
        var text = new Marked(Mail + line);
        var words = new Completions(text.Analysis).At(text.Offset).ConvertAll(completion => completion.Word);
        Assert.Empty(offered.Split(' ', StringSplitOptions.RemoveEmptyEntries).Except(words));
        Assert.Empty(withheld.Split(' ').Intersect(words));
    }

    [Fact]
    public void A_syntax_error_hides_no_other_error_and_causes_none()
    {
        var analysis = Marked.Analyse(
            """
            type C = {red, green;
            var c: C = red, n: 0..1 = ;
            proc P = tau. ;
            init (c = green && n = 0) -> P;
            prop p = oops;
            """
        );
        Assert.Equal([1, 2, 3, 5], analysis.Errors.Select(error => error.Line!.Value));
    }

    // The binder is the twin: had a use been missed or a wrong one taken, the new text would be wrong or behave
    // otherwise.
    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Renaming_any_name_keeps_the_model_as_it_was()
    {
        const string Fresh = "fresh名";
        static List<(int, int)> Shape(string text)
        {
            var bound = Lts.Bind(text);
            var graph = DeepStack.Run(() => Lts.ExploreStart(bound.Model, bound.Init, most: 25));
            return [.. graph.Steps.SelectMany((steps, from) => steps.Select(step => (from, step.Target)))];
        }

        var examples = Marked.Examples().Where(text => text.Contains("\ninit", StringComparison.Ordinal)).ToList();
        examples.RemoveAll(text => text.Contains(".gvpa\"", StringComparison.Ordinal));
        foreach (var dice in Dice.Cases(160))
        {
            var text = dice.Any(
                () => dice.Pick(examples),
                () => new RandomModel(dice).Text(),
                () => new RandomProtocol(dice).Text()
            );
            await dice.CheckAsync(text, () =>
            {
                var analysis = Marked.Analyse(text);
                Assert.Empty(analysis.Errors);
                var unknown = analysis.Tokens.Where(token =>
                    token.Kind == TokenKind.Name && analysis.Names.Of(token) is null
                );
                Assert.Empty(unknown.Select(token => token.Text).Except(Highlights.SoftKeywords));

                var shape = Shape(text);
                for (var i = 0; i < 4; i++)
                    Assert.Equal(shape, Shape(Marked.Renamed(analysis, dice.Pick(analysis.Names.Definitions), Fresh)));
                return Task.CompletedTask;
            });
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Every_question_has_an_answer_however_a_text_is_damaged()
    {
        var examples = Marked.Examples().ToList();
        string[] debris =
        [
            "",
            "(",
            "{",
            "}",
            "\"",
            "😀",
            "\uD83D",
            "proc",
            ";",
            ".",
            "\r\n",
            "%",
            ":",
            ",",
            "type T = {",
            "head(",
        ];
        foreach (var dice in Dice.Cases(300))
        {
            var text = dice.Pick(examples);
            for (var edits = 1 + dice.Below(4); edits > 0; edits--)
            {
                var at = dice.Below(text.Length + 1);
                text =
                    text[..at] + dice.Pick(debris) + text[Math.Min(text.Length, at + dice.Pick(0, 1, 5, 40, 5000))..];
            }

            await dice.CheckAsync(text, () => Task.Run(() => AskEverything(dice, Marked.Analyse(text))));
        }
    }

    private static void AskEverything(Dice dice, SourceAnalysis analysis)
    {
        var source = analysis.Source;
        Assert.Equal(
            Record.Exception(() => new BoundModel(analysis.Files, new Dictionary<string, string>())) is null,
            analysis.Errors.Count == 0
        );
        Assert.All(analysis.Errors, error => Assert.InRange(error.PlaceIn(source).End, 0, source.Text.Length));
        Assert.All(analysis.Names.Occurrences, use => Assert.Equal(use.Definition.Name.Text, use.At.Text));

        var colours = Highlights.Of(analysis).Select(colour => colour.At).ToList();
        Assert.All(colours.Zip(colours.Skip(1)), pair => Assert.True(pair.First.End <= pair.Second.Start));
        Assert.DoesNotContain(colours, at => at.Text.Contains('\n', StringComparison.Ordinal));

        var answers = new Answers("file:///m.gvpa", analysis, new Workspace([], []), new ClientAbilities(null));
        Assert.All(answers.Symbols(), symbol =>
            Assert.True(Encloses(symbol.Range, symbol.SelectionRange), symbol.Name)
        );
        for (var i = 0; i < 20; i++)
        {
            var position = new Location(source, dice.Below(source.Text.Length + 1), 0).ToRange().Start;
            var afterDot =
                (List<CompletionItem>)
                    answers.Completions(
                        new CompletionParams(new DocumentId("m"), position, new CompletionContext("."))
                    );
            Assert.All(afterDot, item => Assert.NotEmpty(analysis.Names.FieldsNamed(item.Label)));
            var isOnPath = analysis.Files.Main.Imports.Exists(each => each.Path.At.Touches(source.OffsetOf(position)));
            Assert.Equal(answers.Definition(position) is null, answers.Hover(position) is null && !isOnPath);
        }
    }

    private static bool Encloses(TextRange outer, TextRange inner) =>
        (outer.Start.Line, outer.Start.Character).CompareTo((inner.Start.Line, inner.Start.Character)) <= 0
        && (inner.End.Line, inner.End.Character).CompareTo((outer.End.Line, outer.End.Character)) <= 0;
}
