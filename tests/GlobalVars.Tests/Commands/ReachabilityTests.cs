using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;

namespace GlobalVars.Tests.Commands;

/// <summary>
/// Invariants and reachability are traced without edges. The general search for evidence is their twin.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class ReachabilityTests
{
    private static readonly string[] Atoms = ["x != 2", "y = 0", "c = red", "!f[1]", "x + y < 2", "true", "false"];
    private static readonly string[] Labels = ["a", "ab", "m", "assign(x, 1)", "assign", "!a", "true"];

    [Fact]
    public async Task They_have_the_verdicts_and_traces_of_formulas_that_say_the_same_with_edges()
    {
        await using var jobs = new WatchedJobs();
        var tracedWithoutEdges = 0;
        foreach (var dice in Dice.Cases(200))
        {
            var model = new RandomModel(dice, faulty: dice.OneIn(8)).Text();
            var condition = Condition(dice, depth: dice.Pick(0, 0, 1, 2));
            var (plain, roundabout) = dice.OneIn(2)
                ? ($"[true*]{condition}", $"[(b + !b)*]{condition}")
                : ($"<true*>{condition}", $"<(b + !b)*>{condition}");
            var shards = dice.Pick(1, 2, 5);
            Task<WatchedRun> Check(string formula) =>
                jobs.RunAsync(
                    WatchedJobs.Request(JobKind.Check, "m.gvpa", model, formula) with
                    {
                        Shards = shards,
                        MaxStates = 400,
                    }
                );

            await dice.CheckAsync($"{model}\n{plain}", async () =>
            {
                var (fast, slow) = (await Check(plain), await Check(roundabout));
                Assert.DoesNotContain(slow.Commands, command => command is FindGoal);
                Assert.Equal(Outcome(slow.Result), Outcome(fast.Result));

                var hasSteps = fast.Result.Properties![0].Trace is { Count: > 0 };
                tracedWithoutEdges += hasSteps && !fast.Commands.Exists(command => command is LinkByLabel) ? 1 : 0;
            });
        }

        Assert.InRange(tracedWithoutEdges, 15, int.MaxValue);
    }

    [Fact]
    public async Task A_deadlock_is_traced_in_less_memory_than_the_edges_would_take()
    {
        await using var jobs = new WatchedJobs();
        var model = File.ReadAllText(Repository.Example("philosophers"));
        var request = WatchedJobs.Request(JobKind.Check, "m.gvpa", model, "[true*]<true>true") with
        {
            Defines = new() { ["N"] = "12" },
            MaxMemory = 16 << 20,
        };

        var (result, commands) = await jobs.RunAsync(request);
        Assert.Equal(
            (531_441, false, 12),
            (result.States, result.Properties![0].Holds, result.Properties[0].Trace!.Count)
        );
        Assert.DoesNotContain(commands, command => command is LinkByLabel);
    }

    private static string Outcome(JobResult result) =>
        ResultJson.Write(
            new JobResult
            {
                Status = result.Status,
                States = result.States,
                Properties = result.Properties?.Select(property => property with { Name = "" }).ToList(),
                Error = result.Error is null ? null : new JobError(result.Error.Message),
            }
        );

    private static string Condition(Dice dice, int depth) =>
        depth == 0
            ? dice.Any(
                () => $"({dice.Pick(Atoms)})",
                () => $"<{dice.Pick(Labels)}>true",
                () => $"[{dice.Pick(Labels)}]false"
            )
            : $"({Condition(dice, depth - 1)} {dice.Pick("&&", "||")} {Condition(dice, dice.Below(depth))})";
}
