using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GlobalVars.Cli.Terminal;

namespace GlobalVars.Tests.Commands;

public sealed class TerminalWidthTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("x = 1, y = 22, z = 3", 14, "x = 1, y = 22,|z = 3")]
    [InlineData("a(1, 2).P || b(3, 4).Q", 20, "a(1, 2).P ¦¦|b(3, 4).Q")]
    [InlineData("first.second.third", 14, "first.second.|third")]
    [InlineData("名前 名前 名前", 9, "名前 名前|名前")]
    [InlineData("abcdefg", 3, "abc|def|g")]
    public void A_text_is_broken_at_the_best_places(string text, int width, string lines) =>
        Assert.Equal(lines, string.Join('|', Wrapping.Lines(text, width).Select(line => line.Replace('|', '¦'))));

    [Fact]
    public void Wrapping_loses_nothing_and_breaks_no_word_that_fits()
    {
        foreach (var dice in Dice.Cases(300))
        {
            string Word() =>
                string.Concat(
                    Enumerable.Range(0, 1 + dice.Below(12)).Select(_ => dice.Pick("a", "é", "名", "😀", ".", "("))
                );
            var text =
                string.Concat(
                    Enumerable.Range(0, dice.Below(30)).Select(_ => Word() + dice.Pick(" ", ", ", " || ", " + "))
                ) + Word();
            var width = 2 + dice.Below(60);

            var lines = Wrapping.Lines(text, width);
            Assert.All(lines, line => Assert.InRange(Wrapping.WidthOf(line), 1, width));
            Assert.Equal(
                text.Replace(" ", "", StringComparison.Ordinal),
                string.Concat(lines).Replace(" ", "", StringComparison.Ordinal)
            );
            if (text.Split(' ').All(word => Wrapping.WidthOf(word) <= width))
                Assert.Equal(text, string.Join(' ', lines));
        }
    }

    [Theory]
    [InlineData("german", "--formula", "!<true.true.true.true.true.true.true.true>true")]
    [InlineData("leader", "--formula", "[true*]<true>true")]
    [InlineData("sliding-window", "--formula", "inevitably(false)")]
    [InlineData("locks/szymanski-3-bit", "--formula", "happens(enter(0))")]
    [InlineData("philosophers", "-D", "N=9")]
    public async Task A_trace_and_its_state_fit_80_columns_and_say_all_that_the_json_does(
        string model,
        string option,
        string value
    )
    {
        string[] check = ["check", Repository.Example(model), option, value];
        var text = (await _box.RunAsync(check)).Exits(1).Out;
        Assert.All(text.Split('\n'), line => Assert.True(Wrapping.WidthOf(line) <= 80, line));

        var flowing = Regex.Replace(text, @"\s+", " ");
        var failed = (await _box.JsonAsync(check)).Json["properties"]![0]!;
        Assert.All(failed["state"]!["valuation"]!.AsObject(), cell =>
            Assert.Contains($"{cell.Key} = {cell.Value}", flowing, StringComparison.Ordinal)
        );
        var changes = failed["steps"]!
            .AsArray()
            .SelectMany(step => step!["changes"]!.AsArray())
            .Where(change => change!["fields"] is null);
        Assert.All(changes, change =>
            Assert.Contains($"{change!["variable"]}: {Spelled(change)}", flowing, StringComparison.Ordinal)
        );
    }

    private static string Spelled(JsonNode change)
    {
        IEnumerable<string> Members(string field, char sign) =>
            change[field]!.AsArray().Select(each => $"{sign} {each}");

        return change["added"] is null
            ? $"{change["from"]} → {change["to"]}"
            : string.Join(' ', Members("removed", '-').Concat(Members("added", '+')));
    }
}
