using System.Text.Json.Nodes;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Recovery;

/// <summary>The designs among the examples, with their LTL and refinement, when shards die in mid-search.</summary>
[Trait("Speed", "Slow")]
public sealed class DesignRecoveryTests
{
    private const int Parts = 4;

    [Theory]
    [InlineData("commit.gvpa")]
    [InlineData("paxos-commit.gvpa")]
    [InlineData("probe-ring.gvpa")]
    [InlineData("raft.gvpa")]
    [InlineData("termination.gvpa")]
    public async Task Every_verdict_is_right_after_a_team_has_died(string model)
    {
        var entries = Repository.Expected.OfType<JsonNode>().Where(entry => (string?)entry["model"] == model).ToList();
        Assert.NotEmpty(entries);
        await using var jobs = new WatchedJobs();
        foreach (var entry in entries)
        {
            var expected = entry["check"]!.AsObject().Select(prop => (prop.Key, (bool?)prop.Value));
            var rounds = RoundsOfWork((await jobs.RunAsync(CheckOf(entry))).Commands);
            for (var part = 1; part < Parts; part++)
            {
                var result = await RunWithDeathAsync(jobs, CheckOf(entry), rounds, part);

                Assert.Equal(expected, result.Properties!.Select(prop => (prop.Name, prop.Holds)));
            }
        }
    }

    // The rounds of scouts go by time, so a job may end before the fatal one. Then it runs again, to die sooner.
    private static async Task<JobResult> RunWithDeathAsync(WatchedJobs jobs, JobRequest request, int rounds, int part)
    {
        var fatal = (rounds * part / Parts) + 1;
        var (run, hasDied) = await jobs.LoseTeamAsync(request with { CheckpointEvery = 0.002 }, when: sent =>
            RoundsOfWork(sent) == fatal
        );
        if (hasDied)
            return run.Result;

        var fewerRounds = RoundsOfWork(run.Commands);
        Assert.InRange(fewerRounds, 1, rounds - 1);
        return await RunWithDeathAsync(jobs, request, fewerRounds, part);
    }

    // How many of the others there are depends on timing.
    private static int RoundsOfWork(List<Command> commands) =>
        commands.Count(command => command is not (Continue or Save or PollSave));

    private static JobRequest CheckOf(JsonNode entry)
    {
        static string TextOf(string file) => File.ReadAllText(Repository.Example(file));

        var model = (string)entry["model"]!;
        string[] others = ["commit.gvpa", "termination.gvpa", "nodes.gvpa"];
        ImportedFile[] imports = [.. others.Select(file => new ImportedFile(file, TextOf(file)))];
        return new JobRequest
        {
            Command = JobKind.Check,
            Inputs = [new JobInput(model, TextOf(model)) { Imports = imports }],
            Defines = entry["define"]!.AsObject().ToDictionary(define => define.Key, define => $"{define.Value}"),
            Shards = 3,
        };
    }
}
