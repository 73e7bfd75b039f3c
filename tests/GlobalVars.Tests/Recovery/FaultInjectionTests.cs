using System.Text.Json;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Running;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Recovery;

[Trait("Speed", "Slow")]
public sealed class FaultInjectionTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public Task Exploration_ends_in_the_counts_of_an_undisturbed_run() =>
        DisturbAsync(
            8,
            Request(JobKind.Explore, "philosophers", 12),
            Request(JobKind.Explore, "hanoi", 12),
            Request(JobKind.Explore, "spawner", 13)
        );

    [Fact]
    public Task So_does_one_with_its_states_on_disk() =>
        DisturbAsync(
            4,
            Request(JobKind.Check, "philosophers", 12) with
            {
                Properties = [new(Name: "no_deadlock")],
                MaxMemory = 5 << 19,
            },
            Request(JobKind.Explore, "hanoi", 12) with
            {
                MaxMemory = 5 << 19,
            }
        );

    [Fact]
    public Task Checking_ends_in_the_verdicts_and_traces_of_an_undisturbed_run() =>
        DisturbAsync(
            8,
            Request(JobKind.Check, "filter-lock", 4) with
            {
                Properties =
                [
                    new(Name: "can_always_enter"),
                    new(Formula: "[true*] mu X. [!enter(0)]X"),
                    new(Formula: "nu X. mu Y. [enter]X && [!enter]Y"),
                ],
            },
            Request(JobKind.Check, "scheduler", 11) with
            {
                Properties = [new(Name: "starts_recur"), new(Name: "no_deadlock")],
            }
        );

    [Fact]
    public Task A_search_for_fair_cycles_ends_in_the_verdicts_and_lassos_of_an_undisturbed_run() =>
        DisturbAsync(4, Request(JobKind.Check, "locks/lamport-1-bit", 4), Request(JobKind.Check, "mcs-lock", 3));

    [Fact]
    public Task Refinement_ends_in_the_quotients_and_formulas_of_an_undisturbed_run() =>
        DisturbAsync(
            9,
            Request(JobKind.Reduce, "filter-lock", 4),
            Request(JobKind.Reduce, "filter-lock", 4) with
            {
                Init = "hide({level, victim, pass}, par i: Id . Climb(i, 1))",
                Equivalence = Bisimilarity.Branching,
            },
            Request(JobKind.Compare, "counter", 300) with
            {
                Left = "Count",
                Right = "(n < N - 1) -> Count + (n = 0) -> assign(n, 1).tick",
                Equivalence = Bisimilarity.StateBased,
            }
        );

    private static JobRequest Request(JobKind kind, string example, int n) =>
        new()
        {
            Command = kind,
            Inputs = [new JobInput(example + ".gvpa", File.ReadAllText(Repository.Example(example)))],
            Defines = new() { ["N"] = $"{n}" },
        };

    private static string Findings(JobResult result) =>
        JsonSerializer.Serialize(
            result with
            {
                Job = null,
                Statistics = null,
                ResumedFromStates = null,
            },
            JobJson.Contract.JobResult
        );

    private async Task DisturbAsync(int cases, params JobRequest[] requests)
    {
        var calm = new List<string>();
        foreach (var request in requests)
            calm.Add(Findings((await RunAsync(new Dice(0), request with { Shards = 1, MaxMemory = null }, 0)).Result));
        var (faults, resumed) = (0, 0);
        foreach (var dice in Dice.Cases(cases))
        {
            var which = dice.Seed % requests.Length;
            var (result, injected) = await RunAsync(
                dice,
                requests[which] with
                {
                    Shards = 2 + dice.Below(4),
                    CheckpointEvery = 0.004,
                },
                6
            );
            Assert.True(
                calm[which] == Findings(result),
                $"Case {dice.Seed} after {string.Join(", ", injected)}:\n{calm[which]}\n{Findings(result)}"
            );
            (faults, resumed) = (faults + injected.Count, resumed + (result.ResumedFromStates > 0 ? 1 : 0));
        }
        Assert.True(faults >= cases && resumed > 0, $"{faults} faults, {resumed} jobs restored");
    }

    private async Task<(JobResult Result, List<string> Injected)> RunAsync(Dice dice, JobRequest request, int faults)
    {
        await using var host = new FaultyHost(dice, faults, _box.PathOf("jobs.db"));
        using var created = PreparedJob.From(request, 2);
        await (await host.Archive.CreateAsync(created)).DisposeAsync();
        while (true)
        {
            var claim = (await host.Archive.TryClaimAsync(created.Definition.Id))!;
            using var job = await host.Archive.LoadAsync(created.Definition.Id, claim.History);
            var runner = new JobRunner(host, job, claim, null);
            host.CrashRunner = runner.Abort;
            if (await runner.RunAsync().WaitAsync(Wait.Patience) is { } result)
                return (result, host.Injected);
        }
    }
}
