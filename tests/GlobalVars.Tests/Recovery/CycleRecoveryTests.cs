using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Recovery;

/// <summary>A search for fair cycles that is stopped in its middle goes on from there.</summary>
[Trait("Speed", "Slow")]
public sealed class CycleRecoveryTests
{
    [Theory]
    [InlineData("dijkstra")]
    [InlineData("dekker")]
    [InlineData("lamport-1-bit")]
    [InlineData("peterson")]
    public async Task It_ends_in_the_verdicts_and_lassos_of_an_undisturbed_run(string example)
    {
        var request = Request(example, "justness", "justness(writes_block)", "strong(enter(1)), weak(assign)");
        await using var jobs = new WatchedJobs();
        var whole = await jobs.RunAsync(request);

        Type[] stops =
        [
            typeof(LinkWithClaims),
            typeof(SpreadConditions),
            typeof(MarkFairComponents),
            typeof(PruneCandidates),
            typeof(AimAtState),
        ];
        foreach (var stop in stops)
        {
            var half = (whole.Commands.Count(stop.IsInstanceOfType) + 1) / 2;
            var (before, after) = await jobs.InterruptAndResumeAsync(request, when: sent =>
                sent.Count(stop.IsInstanceOfType) >= half
            );

            Assert.Equal(JobStatus.Incomplete, before.Result.Status);
            Assert.Equal(
                whole.Result.Properties!.Select(Findings.Stored),
                after.Result.Properties!.Select(Findings.Stored)
            );
        }
    }

    [Fact]
    public async Task So_does_one_in_a_product_with_an_automaton()
    {
        const string Served = "ltl(always (step(request(1)) => eventually step(enter(1)))) assuming optional(request)";
        var model = File.ReadAllText(Repository.Example("locks/peterson"));
        var request = WatchedJobs.Request(JobKind.Check, "m.gvpa", model, Served, $"{Served}, justness");
        await using var jobs = new WatchedJobs();
        var whole = await jobs.RunAsync(request);

        var (before, after) = await jobs.InterruptAndResumeAsync(request, when: sent => sent[^1] is PruneCandidates);

        Assert.Equal(JobStatus.Incomplete, before.Result.Status);
        Assert.Equal([false, true], whole.Result.Properties!.Select(prop => prop.Holds));
        Assert.Equal(
            whole.Result.Properties!.Select(Findings.Stored),
            after.Result.Properties!.Select(Findings.Stored)
        );
    }

    [Fact]
    public async Task It_keeps_the_passes_that_it_has_made()
    {
        await using var jobs = new WatchedJobs();

        var (_, after) = await jobs.InterruptAndResumeAsync(Request("peterson", "justness"), when: sent =>
            sent[^1] is PruneCandidates
        );

        Assert.Contains(after.Commands, command => command is StartCycles);
        Assert.DoesNotContain(after.Commands, command => command is ResetCycles or Expand);
        Assert.True(after.Result.Properties!.Single().Holds);
    }

    private static JobRequest Request(string example, params string[] assumptions) =>
        WatchedJobs.Request(
            JobKind.Check,
            $"{example}.gvpa",
            File.ReadAllText(Repository.Example($"locks/{example}")),
            [
                .. assumptions.Select(assumed =>
                    $"[true*.request(1)] happens(enter(1)) assuming {assumed}, optional(request)"
                ),
            ]
        );
}
