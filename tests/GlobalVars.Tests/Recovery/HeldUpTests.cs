using System.Net;
using System.Net.Http.Json;
using GlobalVars.Tests.Cluster;
using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Recovery;

/// <summary>One state outlasts no stop and no limit, and keeps nobody else waiting.</summary>
[Trait("Speed", "Slow")]
public sealed class HeldUpTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public async Task A_signal_stops_a_job_within_a_state_and_it_has_a_checkpoint(string signal)
    {
        Skip.IfNot(OperatingSystem.IsLinux());

        // The test host may itself run with hang-ups ignored, which its children would inherit.
        var job = _box.StartTool(
            "env",
            ["--default-signal", Child.Gvc, "explore", _box.Model(HardModels.SlowState), "--job", "j"]
        );
        await job.SaysAsync("exploring");

        job.Signal(signal);

        (await job.EndAsync()).Exits(3).Says("gvc resume j");
        Assert.Equal(1, (long)(await _box.JsonAsync("status", "j")).Json["checkpoint"]!["states"]!);
    }

    [SkippableFact]
    public Task A_worker_that_is_held_up_in_a_state_leaves_when_it_is_told_to() =>
        TestCluster.RunAsync(null, 1, 1, async cluster =>
        {
            var box = cluster.Box;
            (await box.RunAsync("explore", box.Model(HardModels.SlowState), "--job", "j", "--detach")).Exits(0);
            await cluster.ExploringAsync("j", recoveries: 0);

            cluster.Workers[0].Process.Signal("TERM");

            (await cluster.Workers[0].Process.EndAsync()).Exits(0);
            (await box.RunAsync("cancel", "j")).Exits(0);
        });

    // The runtime ends a process whose heap passes this limit, and all derivations of the state would take 2 GB.
    [SkippableFact]
    public async Task A_step_among_millions_is_traced_within_the_limit()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        _box.Environment["DOTNET_GCHeapHardLimit"] = $"{400 << 20:x}";

        var check = _box.Start("check", _box.Model(HardModels.ManySteps), "--max-memory", "300M");

        (await check.EndAsync()).Exits(1).Says("counterexample, 1 step");
    }

    [Fact]
    public async Task A_server_runs_other_jobs_beside_those_that_are_held_up_and_can_cancel_them()
    {
        using var server = await Server.StartAsync();
        var box = server.Box;
        string[] slow = ["first", "second", "third"];
        foreach (var name in slow)
        {
            (await box.RunAsync("explore", box.Model(HardModels.SlowState), "--job", name, "--detach")).Exits(0);
            await box.StatusAsync(name, status => (string?)status["progress"]?["phase"] == "exploring");
        }

        Assert.Equal(243, (await box.JsonAsync("explore", Repository.Example("philosophers"))).Exits(0)["states"]);

        foreach (var name in slow)
            (await box.RunAsync("cancel", name)).Exits(0).Says("cancelled");
    }

    [Fact]
    public async Task Requests_to_simulate_millions_of_steps_leave_a_server_up()
    {
        using var server = await Server.StartAsync();

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 2).Select(_ => SimulateAsync(server, HardModels.ManySteps))
        );

        Assert.All(answers, status => Assert.True(status < HttpStatusCode.InternalServerError, $"{status}"));
        Assert.Equal(HttpStatusCode.OK, await SimulateAsync(server, "act a; init a;"));
    }

    [SkippableFact]
    public async Task A_simulation_ends_when_its_client_leaves()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var server = await Server.StartAsync();
        using var leaving = new CancellationTokenSource();
        var abandoned = SimulateAsync(server, HardModels.SlowState, leaving.Token);
        await WaitForLoadAsync(server, isBusy: true);
        Assert.Equal(HttpStatusCode.OK, await SimulateAsync(server, "act a; init a;"));

        await leaving.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => abandoned);
        await WaitForLoadAsync(server, isBusy: false);
    }

    private static async Task<HttpStatusCode> SimulateAsync(
        Server server,
        string text,
        CancellationToken leaving = default
    )
    {
        var request = new { input = new { name = "m.gvpa", text }, path = Array.Empty<object>() };
        using var response = await server.Http.PostAsJsonAsync("/api/simulate", request, leaving);
        return response.StatusCode;
    }

    // A thread that computes is running or ready to, however busy the machine is. It must be so 20 times in a row.
    private static Task WaitForLoadAsync(Server server, bool isBusy)
    {
        static bool IsRunning(string thread)
        {
            try
            {
                return File.ReadAllText(Path.Join(thread, "status")).Contains("State:\tR", StringComparison.Ordinal);
            }
            catch (IOException)
            {
                return false;
            }
        }

        var times = 0;
        return Wait.UntilAsync(
            () =>
            {
                var computes = Directory.GetDirectories($"/proc/{server.Process.Id}/task").Any(IsRunning);
                times = computes == isBusy ? times + 1 : 0;
                return Task.FromResult(times == 20);
            },
            () => isBusy ? "the server to compute" : "the server to rest"
        );
    }
}
