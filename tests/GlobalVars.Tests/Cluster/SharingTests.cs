using System.Text.RegularExpressions;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Cluster;

/// <summary>Jobs that share workers, and workers that differ.</summary>
[Trait("Speed", "Slow")]
public sealed class SharingTests
{
    private static readonly string Philosophers = Repository.Example("philosophers");

    private static readonly string[] Small = ["explore", Philosophers, "-D", "N=13", "--job", "small"];

    // It takes 11 MB at once, and then needs no more for minutes.
    private const string Slow = """
        var grid[0..11]: 0..2 = 0, n: 0..65535 = 0;
        act idle(1..40000);
        proc Fill = sum i: 0..11 . (grid[i] < 2) -> assign(grid[i], grid[i] + 1).Fill
                  + (forall i: 0..11 . grid[i] = 2) -> tau.Count;
        proc Count = assign(n, n + 1).Count + sum i: 1..40000 . idle(i).Count;
        init Fill;
        """;

    [Theory]
    [InlineData("explore", "going on with the states in the scratch folder")]
    [InlineData("reduce", "waiting at a checkpoint until job small has ended")]
    [InlineData("explore", "going on with the states in the scratch folder", "/dev/null")]
    public async Task The_job_that_holds_most_gives_way_and_goes_on_by_itself(
        string command,
        string how,
        string? scratch = null
    )
    {
        using var server = await StartWithBigJobAsync([command], scratch);

        var small = await server.Box.JsonAsync(Small);

        Assert.Equal((1_594_323, 16_120_377, 2, 13), Expectations.Counts(small.Exits(0).Json));
        await server.Process.SaysAsync("is reached (on worker local, beside job big with ");
        await server.Process.SaysAsync($"job big: job small needs memory; {how}");
        Assert.InRange(Regex.Count(server.Process.Log, "job big: .*waiting at a checkpoint"), 0, 1);
        var before = (await server.Box.JsonAsync("status", "big"))["states"];
        await server.Box.StatusAsync("big", status => (long)status["states"]! > before);
    }

    [Fact]
    public async Task Unless_it_has_the_higher_priority()
    {
        using var server = await StartWithBigJobAsync(["explore", "--priority", "1"], scratch: null);

        (await server.Box.JsonAsync(["reduce", .. Small[1..], "--max-states", "1e6", "--detach"])).Exits(0);

        await server.Box.StatusAsync("small", status => (string?)status["progress"]?["phase"] == "waiting for memory");
        Assert.DoesNotContain("needs memory", server.Process.Log, StringComparison.Ordinal);
        (await server.Box.RunAsync("cancel", "big")).Exits(0);
        (await server.Box.JsonAsync("status", "small", "--wait")).Exits(3).Says("\"limit\":\"states\"");
    }

    [Fact]
    public void A_job_waits_exactly_while_one_that_runs_can_end_its_wait()
    {
        var all = new List<Tenant>();
        all.AddRange("abcd".Select(name => new Tenant($"{name}", $"{name}", priority: 0, () => all)));
        var (a, b, c) = (all[0], all[1], all[2]);
        var shortage = new Shortage("w", [new Holding("a", 5), new Holding("c", 9)], IsOfScratch: false);

        a.Ask(b);
        Assert.False(a.TryGoOn());
        b.WaitForAnyOf([a]);
        Assert.Equal((false, true, false), (b.TryGoOn(), a.TryGoOn(), b.TryGoOn()));

        a.WaitForAnyOf([c]);
        Assert.Equal((false, false, false), (a.TryGoOn(), b.TryGoOn(), a.IsOutdated(shortage)));
        c.End();
        Assert.Equal((true, false, true), (a.TryGoOn(), b.TryGoOn(), a.IsOutdated(shortage)));

        a.WaitForAnyOf([b]);
        Assert.Equal((true, false), (a.TryGoOn(), b.TryGoOn()));
    }

    [Fact]
    public async Task The_queue_goes_by_priority_and_then_by_age()
    {
        using var server = await Server.StartAsync("--max-jobs", "1");
        var box = server.Box;
        box.Environment["GVC_CLUSTER"] = server.Url.ToString();
        (await box.JsonAsync("explore", box.Model(Slow), "--job", "first", "--detach")).Exits(0);
        await server.Process.SaysAsync("job first: running");
        foreach (var (job, priority) in new[] { ("low", "-1"), ("old", "0"), ("new", "0"), ("high", "5") })
            (await box.JsonAsync("explore", Philosophers, "--job", job, "--priority", priority, "--detach")).Exits(0);
        Assert.Equal(5, (await box.JsonAsync("status", "high"))["priority"]);

        (await box.RunAsync("cancel", "first")).Exits(0);

        await server.Process.SaysAsync("job low: done");
        string[] jobs = ["high", "old", "new", "low"];
        Assert.Equal(
            jobs,
            jobs.OrderBy(job => server.Process.Log.IndexOf($"job {job}: running", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(6, "2:400 2:40", null, false, "5 1")]
    [InlineData(6, "2:400 2:40", null, true, "6")]
    [InlineData(6, "2:400 2:40", 30, false, "3 3")]
    [InlineData(7, "2:1000 2:990 2:1010", null, false, "2 2 3")]
    [InlineData(20, "16:1000 4:1000", null, false, "15 5")]
    [InlineData(1, "2:40 2:400", null, false, "1")]
    public void Shards_go_by_memory_and_cores(int shards, string workers, int? limit, bool byMemory, string shares)
    {
        var offers = workers
            .Split(' ')
            .Select(each => Array.ConvertAll(each.Split(':'), int.Parse))
            .Select((each, number) => new WorkerOffer($"{number}", Cores: each[0], Memory: each[1]));

        var deal = new Deal([.. offers], shards, limit, byMemory ? Dealing.ByMemory : Dealing.ByMemoryAndCores);

        Assert.Equal(
            shares.Split(' ').Select(int.Parse).Order(),
            deal.Teams.Shares.Select(share => share.Shards).Order()
        );
    }

    [Theory]
    [InlineData(6, 2, 3, true)]
    [InlineData(6, 3, 5, false)]
    [InlineData(6, 6, 7, false)]
    [InlineData(6, 3, 2, false)]
    public void A_job_moves_to_more_workers_only_if_its_fullest_gets_less(int shards, int before, int now, bool moves)
    {
        Deal Over(int workers) =>
            new(
                [.. Enumerable.Range(0, workers).Select(id => new WorkerOffer($"{id}", 2, 1000))],
                shards,
                limit: null,
                Dealing.ByMemoryAndCores
            );

        Assert.Equal(moves, Over(now).IsWorthMovingFrom(Over(before)));
    }

    [Theory]
    [InlineData(2.0, "Growing")]
    [InlineData(1.0, "Steady")]
    [InlineData(0.5, "Shrinking")]
    public void The_outlook_has_the_trend_of_the_levels_and_the_time_until_memory_is_full(double factor, string trend)
    {
        var outlook = new Outlook();
        for (var second = 1; second <= 10; second++)
        {
            var level = second / 3;
            var explored = new ExplorationState
            {
                States = 100 * second,
                Level = level,
                Width = (long)(64 * Math.Pow(factor, level)),
            };
            outlook.Record(second, explored, headroom: 3);
        }

        Assert.Equal((Enum.Parse<Trend>(trend), 30), (outlook.Frontier, outlook.SecondsUntilMemoryIsFull));
    }

    private static async Task<Server> StartWithBigJobAsync(string[] command, string? scratch)
    {
        var server = await Server.StartAsync("--max-memory", "15M", "--scratch", scratch ?? Path.GetTempPath());
        var box = server.Box;
        box.Environment["GVC_CLUSTER"] = server.Url.ToString();
        (await box.JsonAsync([.. command, box.Model(Slow), "--job", "big", "--detach"])).Exits(0);
        await box.StatusAsync("big", status => (long)status["states"]! > 531_500);
        return server;
    }
}
