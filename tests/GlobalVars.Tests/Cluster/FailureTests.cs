namespace GlobalVars.Tests.Cluster;

/// <summary>
/// Coordinators and the store fail in the middle of a job, which ends in the counts of an undisturbed run.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class FailureTests(Postgres postgres) : IClassFixture<Postgres>
{
    [SkippableFact]
    public Task The_only_coordinator_is_killed_and_restarted_under_a_waiting_client() =>
        TestCluster.RunAsync(null, 1, 2, async cluster =>
        {
            var client = cluster.Box.Start(
                "explore",
                Repository.Example("philosophers"),
                "-D",
                "N=15",
                "--job",
                "j",
                "--checkpoint-every",
                "0.05",
                "--json"
            );
            await cluster.Box.CheckpointAsync("j", 0);
            cluster.Coordinators[0].Process.Kill();
            await client.SaysAsync("still trying");
            cluster.Coordinators[0].Restart();
            TestCluster.CheckLongJob(await client.EndAsync());
        });

    [SkippableFact]
    public async Task The_active_one_of_two_coordinators_is_killed() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 2, 2, async cluster =>
        {
            await cluster.StartLongJobAsync("j");
            Assert.DoesNotContain("manages the jobs", cluster.Coordinators[1].Process.Log, StringComparison.Ordinal);
            cluster.Coordinators[0].Process.Kill();
            await cluster.FinishLongJobAsync("j");
            await cluster.Coordinators[1].Process.SaysAsync("manages the jobs");

            // It has no seed, and still joins the cluster that there is.
            cluster.Coordinators[0].Restart();
            await Wait.UntilAsync(
                async () => (await cluster.MembersAsync()).Count(m => (string)m["status"]! == "up") == 4,
                () => "four members"
            );
        });

    [SkippableFact]
    public async Task The_whole_cluster_is_killed_and_the_job_goes_on_with_other_workers_and_then_locally()
    {
        var store = await postgres.NewDatabaseAsync();
        await TestCluster.RunAsync(store, 1, 2, async cluster =>
        {
            await cluster.StartLongJobAsync("here");
            await cluster.StartLongJobAsync("there");
            cluster.Coordinators.Concat(cluster.Workers).ToList().ForEach(node => node.Process.Kill());
            TestCluster.CheckLongJob(await cluster.Box.JsonAsync("resume", "here", "--store", store));
        });
        await TestCluster.RunAsync(store, 1, 1, async cluster =>
        {
            // The manager then holds it back for a while, in case its second worker comes.
            await cluster.Coordinators[0].Process.SaysAsync("job there: running");
            TestCluster.CheckLongJob(await cluster.Box.JsonAsync("resume", "there"));
        });
    }

    [SkippableFact]
    public async Task PostgreSQL_crashes_and_restarts_in_mid_job() =>
        await TestCluster.RunAsync(await postgres.NewDatabaseAsync(), 1, 2, async cluster =>
        {
            await cluster.StartLongJobAsync("j");
            await postgres.CrashAsync();
            await cluster.Coordinators[0].Process.SaysAsync("job j: no checkpoint was taken");
            (await cluster.Box.JsonAsync("jobs")).Exits(3).Says("cannot be used");
            Assert.NotNull((await cluster.ViewAsync())?["storeProblem"]);
            await postgres.StartAsync();
            await cluster.Box.StatusAsync("j", _ => true);
            await cluster.FinishLongJobAsync("j");
        });
}
