using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>Labels as numbers, against their spellings.</summary>
public sealed class LabelTests
{
    private static readonly LabelTable[] Tables =
    [
        LabelsOf(
            "act a, s(0..3), e(Bool, {red, green}), x(0..1); var f[0..1][{red, green}]: -1..1 = 0, g: Bool = true;"
        ),
        LabelsOf(
            "act s(2..9), a(0..1), e({no, yes}, {green, blue, red}), none(1..0), g(Bool);"
                + "var x: 0..1 = 0, f[1..2][{green, blue, red}]: 0..5 = 0;"
        ),
        LabelsOf("act e(Bool, 0..1), s(-2..2), a; var f[0..1]: 0..1 = 0, g: 0..1 = 0;"),
        new ListedLabels(["tau", "s(2)", "s( 2)", "a", "assign(f[1][red], 0)", "other", "e(true, red)"]),
        new ListedLabels(["tau", "other", "s(9)", "a"]),
    ];

    [Fact]
    public void A_label_of_the_right_side_gets_the_number_of_its_spelling()
    {
        foreach (var (left, right) in Tables.SelectMany(_ => Tables, (left, right) => (left, right)))
        {
            var both = new CompositeLabels([left, right], []);
            Assert.All(AllOf(right), label => Assert.Equal(both.Find(right.Spell(label)), both.FromRight(label)));
        }
    }

    [Fact]
    public void A_pattern_matches_the_numbers_whose_spellings_it_matches()
    {
        var matches = 0;
        foreach (var dice in Dice.Cases(2000))
        {
            string? Value() => dice.Pick(null, null, "0", "1", "2", "-1", "red", "true", "01");
            var parts = dice.OneIn(3) ? null : Enumerable.Range(0, dice.Below(3)).Select(_ => Value()).ToArray();
            var pattern = dice.Any(
                () => new LabelPattern(PatternKind.Action, [], dice.Pick("a", "s", "e", "x", "g"), parts),
                () => new LabelPattern(PatternKind.Assign, [], dice.Pick(null, "f", "g", "x", "s"), parts, Value()),
                () =>
                    new LabelPattern(PatternKind.Spelled, [], dice.Pick("tau", "a", "s(2)", "s( 2)", "assign(g, true)"))
            );

            var table = dice.Pick(Tables);
            var filter = new LabelFilter(pattern, table);
            var expected = AllOf(table).Where(label => pattern.Matches(table.Spell(label))).ToList();
            Assert.Equal(expected, AllOf(table).Where(filter.Matches));
            matches += expected.Count > 0 ? 1 : 0;
        }

        Assert.InRange(matches, 300, int.MaxValue);
    }

    private static ModelLabels LabelsOf(string declarations) => new(Lts.Bind(declarations).Model);

    private static IEnumerable<LabelId> AllOf(LabelTable table) =>
        Enumerable.Range(0, (int)table.Count).Select(number => new LabelId((ulong)number));
}
