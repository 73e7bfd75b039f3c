using System.Text.Json.Nodes;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Reasons;

[Trait("Speed", "Slow")]
public sealed class RandomReasonTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_instance_that_is_blamed_fails_by_itself()
    {
        var blamed = 0;
        foreach (var dice in Dice.Cases(40))
        {
            var text = new RandomModel(dice).Text();
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 600) is not { Faulty: [] } lts)
                continue;

            var generator = new RandomFormula(dice, sets: false);
            string Body() =>
                dice.Pick("", "[true*]", "[true*.s(i)]", "[true*.assign(x, i)]", "[true]")
                + dice.Pick(
                    "(x != i)",
                    "<true*>(x = i)",
                    "[r(i) || s(i)]false",
                    $"(x = i => {generator.Any(2)})",
                    generator.Any(3)
                );
            string[] bodies = [.. Enumerable.Range(0, 6).Select(_ => Body())];

            await dice.CheckAsync($"{text}{string.Join('\n', bodies)}", async () =>
            {
                var options = bodies.SelectMany(body => new[] { "--formula", $"forall i: D . {body}" });
                var result = await _box.JsonAsync([
                    "check",
                    _box.Model(text),
                    "--shards",
                    $"{1 + dice.Below(3)}",
                    .. options,
                ]);
                foreach (var (body, verdict) in bodies.Zip(result.Json["properties"]!.AsArray().OfType<JsonNode>()))
                {
                    Assert.True((bool)verdict["holds"]! == (verdict["because"] is null), $"{body}: {verdict}");
                    if ((string?)verdict["because"]?["bindings"]!["i"] is not { } value)
                        continue;

                    var instance = NaiveLogic.Parse(bound, $"forall i: {value}..{value} . {body}");
                    Assert.False(new NaiveLogic(lts).HoldsInitially(instance), $"{body}: {verdict}");
                    blamed++;
                }
            });
        }

        Assert.InRange(blamed, 50, int.MaxValue);
    }
}
