using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>
/// Graphs in which single states have far more edges than one batch holds, so that every kernel has to stop and go on
/// in the middle of a state. Each is bisimilar to a small graph, for which the naive twins know the answers.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class HubTests : IDisposable
{
    private const int Copies = 2500;

    // A low limit makes the buffers small: a few hundred records each.
    private static readonly string[] SmallBuffers = ["--max-memory", "12M", "--shards", "12"];

    private static readonly string[] Formulas =
    [
        "[true*]<true*.a>true",
        "mu X. [!a]X && <true>true",
        "nu X. mu Y. <a>X || <!a>Y",
        "<tau.true.b>true",
        "[true*.b.b]false",
    ];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_graph_with_one_state_copied_many_times_has_the_quotients_and_verdicts_of_the_original()
    {
        foreach (var dice in Dice.Cases(5))
        {
            var small = RandomGraph(dice);
            var large = WithCopies(small, copied: 1 + dice.Below(small.Steps.Count - 1));
            await dice.CheckAsync(small.ToAut(), async () =>
            {
                var file = _box.Write("large.aut", large.ToAut());
                Assert.Equal(large.Transitions, (await WrittenAsync("explore", file)).Transitions);
                Assert.True(NaiveBisimulation.AreEquivalent(small, await WrittenAsync("reduce", file)));
                await CheckBranchingQuotientAsync(small, file);
                await CheckVerdictsAsync(small, file);
            });
        }
    }

    // The hub's signature has a step for each spoke, and goes to each spoke: 100 MB, if all were sent at once.
    [SkippableTheory]
    [InlineData("hub.gvpa")]
    [InlineData("hub.aut")]
    public async Task A_hub_is_reduced_within_the_memory_limit(string name)
    {
        const int Spokes = 5000;
        Skip.IfNot(OperatingSystem.IsLinux());
        _box.Write(
            "hub.gvpa",
            $"act a(1..{Spokes}); proc Hub = sum i: 1..{Spokes} . a(i).Spoke(i); "
                + $"var at: 0..{Spokes} = 0; proc Spoke(i: 1..{Spokes}) = (at = i) -> a(i) + tau.Hub; init Hub;"
        );
        (await _box.RunAsync("explore", _box.PathOf("hub.gvpa"), "--out", _box.PathOf("hub.aut"))).Exits(0);

        // Buffers are on the managed heap, so one that escaped the budget would meet this cap of 64 MB.
        _box.Environment["DOTNET_GCHeapHardLimit"] = "0x4000000";
        var result = await _box.Start(
                "reduce",
                name,
                "--equivalence",
                "branching",
                "--max-memory",
                "16M",
                "--shards",
                "2",
                "--json"
            )
            .EndAsync();
        Assert.Equal((1, Spokes), (result.Exits(0)["reducedStates"], result["reducedTransitions"]));
    }

    // Every state can be reached, and there is every label that the formulas name.
    private static Lts RandomGraph(Dice dice)
    {
        string[] labels = ["a", "b", "tau", "tau"];
        var graph = Lts.Empty(4 + dice.Below(4));
        foreach (var (state, steps) in graph.Steps.Index())
        {
            if (state + 1 < graph.Steps.Count)
                steps.Add((labels[(state + 1) % 3], state + 1));

            for (var more = dice.Below(3); more > 0; more--)
                steps.Add((dice.Pick(labels), dice.OneIn(3) ? state : dice.Below(graph.Steps.Count)));
        }

        return graph;
    }

    // An edge into the state fans out to all its copies, and one from it leaves each. A self-loop becomes one long
    // cycle.
    private static Lts WithCopies(Lts small, int copied)
    {
        var large = Lts.Empty(small.Steps.Count + Copies - 1);
        List<int> copies = [copied, .. Enumerable.Range(small.Steps.Count, Copies - 1)];
        foreach (var (source, steps) in small.Steps.Index())
        {
            foreach (var (label, target) in steps)
            {
                for (var i = 0; i < Copies; i++)
                {
                    var from = source == copied ? copies[i] : source;
                    var to = target == copied ? copies[(i + 1) % Copies] : target;
                    large.Steps[from].Add((label, to));
                }
            }
        }

        return large;
    }

    private async Task<Lts> WrittenAsync(params string[] command)
    {
        (await _box.RunAsync([.. command, "--out", _box.PathOf("out.aut"), .. SmallBuffers])).Exits(0);
        return Lts.FromAut(File.ReadAllText(_box.PathOf("out.aut")));
    }

    private async Task CheckBranchingQuotientAsync(Lts small, string file)
    {
        var quotient = await WrittenAsync("reduce", file, "--equivalence", "branching");
        Assert.InRange(quotient.Steps.Count, 1, small.Steps.Count);
        Assert.True(NaiveBisimulation.AreEquivalent(small, quotient, branching: true));
    }

    private async Task CheckVerdictsAsync(Lts small, string file)
    {
        var names = Lts.Bind("act a, b;");
        var expected = Formulas.Select(formula =>
            (formula, (bool?)new NaiveLogic(small).Meaning(NaiveLogic.Parse(names, formula)).Contains(0))
        );
        var result = await _box.JsonAsync([
            "check",
            file,
            .. Formulas.SelectMany(formula => new[] { "--formula", formula }),
            .. SmallBuffers,
        ]);
        Assert.Equal(expected, Expectations.Verdicts(result));
    }
}
