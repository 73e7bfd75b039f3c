using System.Text.Json.Nodes;

namespace GlobalVars.Tests.Support;

/// <summary>Checks the figures of examples/expected.json, with any further options.</summary>
internal static class Expectations
{
    public static (long States, long Transitions, long Deadlocks, long Depth) Counts(JsonNode result) =>
        ((long)result["states"]!, (long)result["transitions"]!, (long)result["deadlocks"]!, (long)result["depth"]!);

    public static async Task ExploreAsync(Sandbox box, params string[] options)
    {
        foreach (var entry in Having("explore"))
            Assert.Equal(
                Counts(entry["explore"]!),
                Counts((await box.JsonAsync(["explore", .. Repository.Arguments(entry), .. options])).Exits(0).Json)
            );
    }

    public static async Task ClassesAsync(Sandbox box, params string[] options)
    {
        foreach (var entry in Having("symmetryClasses"))
        {
            var result = await box.JsonAsync(["explore", .. Repository.Arguments(entry), "--symmetry", .. options]);
            Assert.Equal((long)entry["symmetryClasses"]!, result.Exits(0)["states"]);
        }
    }

    public static async Task CheckAsync(Sandbox box, params string[] options)
    {
        foreach (var entry in Having("check"))
        {
            var expected = entry["check"]!.AsObject().Select(p => (p.Key, (bool?)p.Value)).ToList();
            Assert.Equal(
                expected,
                Verdicts(
                    (await box.JsonAsync(["check", .. Repository.Arguments(entry), .. options])).Exits(
                        expected.TrueForAll(p => p.Item2 == true) ? 0 : 1
                    )
                )
            );
        }
    }

    public static async Task JustnessAsync(Sandbox box, params string[] options)
    {
        var formulas = new Dictionary<string, string>
        {
            ["someone_enters"] = "[true*.request] happens(enter)",
            ["no_starvation"] = "forall i: Id . [true*.request(i)] happens(enter(i))",
        };

        foreach (var entry in Having("assuming"))
        {
            var expected = (
                from kind in entry["assuming"]!.AsObject()
                from verdict in kind.Value!.AsObject()
                select (
                    Formula: $"{formulas[verdict.Key]} assuming {kind.Key}, optional(request)",
                    (bool?)verdict.Value
                )
            ).ToList();
            var asked = expected.SelectMany(each => new[] { "--formula", each.Formula });
            Assert.Equal(
                expected,
                Verdicts(
                    (await box.JsonAsync(["check", .. Repository.Arguments(entry), .. asked, .. options])).Exits(1)
                )
            );
        }
    }

    public static async Task ReduceAsync(Sandbox box, params string[] options)
    {
        foreach (var entry in Having("reduce"))
        {
            foreach (var (equivalence, sizes) in entry["reduce"]!.AsObject())
            {
                var result = (
                    await box.JsonAsync([
                        "reduce",
                        .. Repository.Arguments(entry),
                        "--equivalence",
                        equivalence,
                        .. options,
                    ])
                ).Exits(0);
                Assert.Equal(
                    ((long)sizes!["reducedStates"]!, (long)sizes["reducedTransitions"]!),
                    (result["reducedStates"], result["reducedTransitions"])
                );
                Assert.Equal((long)entry["explore"]!["transitions"]!, result["transitions"]);
            }
        }
    }

    public static async Task CompareAsync(Sandbox box, params string[] options)
    {
        foreach (
            var (entry, pair) in Having("compare").SelectMany(e => e["compare"]!.AsArray().Select(pair => (e, pair!)))
        )
        {
            string[] model = [.. Repository.Arguments(entry), .. options];
            var (left, right) = ((string)pair["left"]!, (string)pair["right"]!);
            foreach (var (equivalence, expected) in pair["equivalent"]!.AsObject())
            {
                var result = (
                    await box.JsonAsync([
                        "compare",
                        .. model,
                        "--left",
                        left,
                        "--right",
                        right,
                        "--equivalence",
                        equivalence,
                    ])
                )
                    .Exits((bool)expected! ? 0 : 1)
                    .Json;
                Assert.Equal((bool)expected!, (bool)result["equivalent"]!);
                if ((bool)expected!)
                    continue;
                (
                    await box.JsonAsync(["check", .. model, "--init", left, "--formula", (string)result["formula"]!])
                ).Exits(0);
                (
                    await box.JsonAsync(["check", .. model, "--init", right, "--formula", (string)result["formula"]!])
                ).Exits(1);
            }
        }
    }

    public static List<(string Name, bool? Holds)> Verdicts(Outcome check) =>
        [.. check.Json["properties"]!.AsArray().Select(p => ((string)p!["name"]!, (bool?)p["holds"]))];

    public static List<string>? Labels(JsonNode? list) => list?.AsArray().Select(label => (string)label!).ToList();

    private static List<JsonNode> Having(string command)
    {
        var entries = Repository.Expected.OfType<JsonNode>().Where(entry => entry[command] is not null).ToList();
        Assert.NotEmpty(entries);
        return entries;
    }
}
