using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Recovery;

/// <summary>A job stops when it is asked to, wherever it is, and keeps what it has found.</summary>
[Trait("Speed", "Slow")]
public sealed class StopTests
{
    private const string Chain = "var n: 0..3000 = 0; proc P = (n < 3000) -> assign(n, n + 1).P; init P;";

    [Fact]
    public async Task A_round_that_no_checkpoint_can_describe_is_broken_off_and_its_job_resumes()
    {
        await using var jobs = new WatchedJobs { PausesAtOnce = true };
        jobs.Host.Patience = jobs.Host.Patience with { Stop = TimeSpan.Zero };

        // All states are told apart in the first round, so its split takes many slices.
        var request = WatchedJobs.Request(JobKind.Reduce, "m.gvpa", Chain);
        var (before, after) = await jobs.InterruptAndResumeAsync(request, when: sent => sent[^1] is Split);

        Assert.Equal((JobStatus.Incomplete, "interrupted"), (before.Result.Status, before.Result.Reason));
        var afterSplit = before.Commands.SkipWhile(command => command is not Split).Skip(1).ToList();
        Assert.Equal(CheckpointScope.States, Assert.IsType<Save>(afterSplit[0]).Scope);
        Assert.Equal((3001, 3001), (after.Result.ResumedFromStates, after.Result.ReducedStates));
    }

    [Fact]
    public async Task A_check_that_is_stopped_while_it_replays_its_trace_keeps_the_verdict()
    {
        await using var jobs = new WatchedJobs();
        var request = WatchedJobs.Request(JobKind.Check, "m.gvpa", Chain, "[true*] n < 3000");
        var (before, after) = await jobs.InterruptAndResumeAsync(request, when: sent =>
            sent[^1] is OnReplica { Inner: ReadTrail }
        );

        Assert.Equal(JobStatus.Incomplete, before.Result.Status);
        Assert.Equal((false, null), (before.Result.Properties![0].Holds, before.Result.Properties[0].Trace));
        Assert.Equal(3000, after.Result.Properties![0].Trace!.Count);

        // The bits came back with the checkpoint.
        Assert.DoesNotContain(after.Commands, command => command is OnReplica { Inner: Propagate });
    }

    [Fact]
    public async Task A_comparison_that_is_stopped_while_it_explains_keeps_the_verdict()
    {
        await using var jobs = new WatchedJobs();
        var request = WatchedJobs.Request(JobKind.Compare, "m.gvpa", "act a, b;") with
        {
            Left = "a.a.b",
            Right = "a.a.a",
        };
        var (before, after) = await jobs.InterruptAndResumeAsync(request, when: sent => sent[^1] is DescribeBlocks);

        Assert.Equal(
            (JobStatus.Incomplete, false, null),
            (before.Result.Status, before.Result.Equivalent, before.Result.Formula)
        );
        Assert.Equal("<a><a><b>true", after.Result.Formula);
    }

    [Fact]
    public async Task Compiling_ends_at_its_next_check_once_it_is_to_stop()
    {
        using var stop = new CancellationTokenSource();
        var request = WatchedJobs.Request(JobKind.Explore, "m.gvpa", "act a(0..99999); init sum i: 0..99999 . a(i);");
        var input = request.Inputs![0];
        Stream OpenAndStop()
        {
            stop.Cancel();
            return input.Read();
        }

        request = request with { Inputs = [input with { Open = OpenAndStop }] };
        await Assert.ThrowsAsync<OperationCanceledException>(() =>
            new WorkBudget(long.MaxValue, "", stop.Token).RunAsync(() => PreparedJob.From(request, 1))
        );
    }
}
