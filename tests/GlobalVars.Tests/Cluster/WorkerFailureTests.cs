namespace GlobalVars.Tests.Cluster;

/// <summary>
/// Workers fail, join and leave in the middle of a job, which ends in the counts of an undisturbed run.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class WorkerFailureTests(Postgres postgres) : IClassFixture<Postgres>
{
    [SkippableFact]
    public async Task One_of_three_workers_is_killed_and_then_one_of_two() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 1, 3, async cluster =>
        {
            await cluster.StartLongJobAsync("j");
            foreach (var lost in new[] { 1, 2 })
            {
                cluster.Workers.OrderBy(w => w.Address).ElementAt(lost - 1).Process.Kill();
                var status = await cluster.Box.StatusAsync("j", s =>
                    (string?)s["progress"]?["phase"] == "exploring"
                    && s["progress"]!["workers"]!.AsArray().Count == 3 - lost
                );
                Assert.InRange((int)status["recoveries"]!, lost, 9);
            }
            await cluster.FinishLongJobAsync("j");
            Assert.Equal(2, (await cluster.MembersAsync()).Count(m => (string)m["status"]! == "lost"));
        });

    [SkippableFact]
    public async Task A_worker_is_killed_while_the_states_are_on_disk() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 1, 2, async cluster =>
        {
            string[] explore = ["explore", Repository.Example("philosophers"), "-D", "N=13", "--job", "j", "--detach"];
            (await cluster.Box.JsonAsync([.. explore, "--max-memory", "4M", "--checkpoint-every", "0.2"])).Exits(0);
            await cluster.Coordinators[0].Process.SaysAsync("going on with the states in the scratch folder");
            await cluster.Coordinators[0].Process.SaysAsync("restored");

            cluster.Workers[0].Process.Kill();

            var result = (await cluster.Box.JsonAsync("status", "j", "--wait")).Exits(0);
            Assert.Equal((1_594_323, 16_120_377, 2, 13), Expectations.Counts(result.Json));
            Assert.InRange((await cluster.Box.JsonAsync("status", "j"))["recoveries"], 1, 9);
        });

    [SkippableFact]
    public async Task A_worker_is_frozen_until_it_is_downed_and_then_continued() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 1, 2, async cluster =>
        {
            await cluster.StartLongJobAsync("j");
            var frozen = cluster.Workers[1].Process;
            frozen.Signal("STOP");
            await cluster.ExploringAsync("j", 1);
            frozen.Signal("CONT");
            await cluster.FinishLongJobAsync("j");
            await frozen.SaysAsync("is a member", times: 2);
            await cluster.WorkersUpAsync(2);
        });

    [SkippableFact]
    public async Task A_worker_that_joins_gets_shards_and_one_that_is_stopped_hands_over() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 1, 1, async cluster =>
        {
            // An endless chain whose states are slow to expand.
            var model = cluster.Box.Model(
                "var n: 0..2000000000 = 0; act idle(1..999); "
                    + "proc P = assign(n, n + 1).P + sum i: 1..999 . idle(i).P; init P;"
            );
            Task SpreadAsync(params int[] shards) =>
                cluster.Box.StatusAsync("j", s =>
                    (string?)s["progress"]?["phase"] == "exploring"
                    && s["progress"]!["workers"]!.AsArray().Select(w => (int)w!["shards"]!).SequenceEqual(shards)
                );

            (
                await cluster.Box.JsonAsync(
                    "explore",
                    model,
                    "--job",
                    "j",
                    "--shards",
                    "6",
                    "--checkpoint-every",
                    "0.5",
                    "--detach"
                )
            ).Exits(0);
            await SpreadAsync(6);
            (await cluster.Box.JsonAsync("resume", "j")).Exits(2).Says("still running");
            cluster.AddWorker();
            await SpreadAsync(3, 3);
            cluster.Workers[0].Process.Signal("TERM");
            (await cluster.Workers[0].Process.EndAsync()).Exits(0);
            await SpreadAsync(6);

            var cancelled = (await cluster.Box.JsonAsync("cancel", "j")).Exits(0);
            Assert.Equal(("cancelled", 0), ((string)cancelled.Json["status"]!, cancelled["recoveries"]));
            var n = cancelled["states"] + 100;
            var result = (await cluster.Box.JsonAsync("resume", "j", "--max-states", $"{n}")).Exits(3);
            Assert.Equal((n + 1, n * 1000, 0, n), Expectations.Counts(result.Json));
            Assert.Equal(cancelled["states"], result["resumedFromStates"]);
        });
}
