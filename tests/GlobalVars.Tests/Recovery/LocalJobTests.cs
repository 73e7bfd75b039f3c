using GlobalVars.Store.Databases;

namespace GlobalVars.Tests.Recovery;

/// <summary>Stored jobs on one machine, in SQLite.</summary>
[Trait("Speed", "Slow")]
public sealed class LocalJobTests : IDisposable
{
    private static readonly string Philosophers = Repository.Example("philosophers");
    private static readonly (long States, long Transitions, long, long) Twelve = (531_441, 4_960_116, 2, 12);

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_job_that_is_killed_twice_resumes_without_its_model_file()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        var model = _box.Write("gone.gvpa", File.ReadAllText(Philosophers));
        var (process, saved) = (
            _box.Start("explore", model, "-D", "N=16", "--job", "j", "--checkpoint-every", "0.1"),
            0L
        );
        for (var kills = 0; kills < 2; kills++)
        {
            saved = await _box.CheckpointAsync("j", saved);
            process.Kill();
            File.Delete(model);
            Assert.Equal("incomplete", (string)(await _box.JsonAsync("status", "j")).Json["status"]!);
            saved = await _box.CheckpointAsync("j", 0);
            process = _box.Start("resume", "j", "--json");
        }
        var result = (await process.EndAsync()).Exits(0);
        Assert.Equal((43_046_721, 535_692_528, 2, 16), Expectations.Counts(result.Json));
        Assert.Equal(saved, result["resumedFromStates"]);
    }

    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_takes_a_checkpoint_and_prints_the_command_to_resume(string signal)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        // A shell that runs the tests in the background has them ignore Ctrl-C, and that is inherited.
        var process = _box.StartTool(
            "env",
            "--default-signal",
            Child.Gvc,
            "explore",
            Philosophers,
            "-D",
            "N=20",
            "--store",
            "my store.db",
            "--json"
        );
        await process.SaysAsync("exploring");
        var sockets = Directory
            .GetFiles($"/proc/{process.Id}/fd")
            .Select(fd => new FileInfo(fd).LinkTarget)
            .Where(t => t?.StartsWith("socket:", StringComparison.Ordinal) == true);
        var network = string.Concat(
            new[] { "tcp", "tcp6", "udp", "udp6" }
                .Select(table => $"/proc/net/{table}")
                .Where(File.Exists)
                .Select(File.ReadAllText)
        );
        Assert.All(sockets, socket => Assert.DoesNotContain($" {socket![8..^1]} ", network, StringComparison.Ordinal));
        Assert.False(File.Exists(_box.PathOf("my store.db")));
        process.Signal(signal);
        var stopped = (await process.EndAsync()).Exits(3);
        var job = (string)stopped.Json["job"]!;
        stopped.Says($"to go on: gvc resume {job} --store '{_box.PathOf("my store.db")}'");
        Assert.Equal(
            stopped["states"],
            (long)
                (await _box.JsonAsync("status", job, "--store", _box.PathOf("my store.db"))).Json["checkpoint"]![
                    "states"
                ]!
        );
    }

    [Theory]
    [InlineData("--max-states", "50000", "1e6")]
    [InlineData("--max-memory", "3M", "1G")]
    public async Task A_job_that_met_a_limit_goes_on_with_a_higher_one(string limit, string low, string high)
    {
        _box.Environment["GVC_SCRATCH"] = "/dev/null/none";
        var stopped = (
            await _box.JsonAsync("explore", Philosophers, "-D", "N=12", limit, low, "--out", _box.PathOf("g.aut"))
        )
            .Exits(3)
            .Says($"{limit} ");
        var job = (string)stopped.Json["job"]!;
        Assert.False(File.Exists(_box.PathOf("g.aut")));
        (await _box.JsonAsync("resume", job)).Exits(3);
        var result = (await _box.JsonAsync("resume", job, limit, high)).Exits(0);
        Assert.Equal(Twelve, Expectations.Counts(result.Json));
        Assert.InRange(result["resumedFromStates"], stopped["states"], Twelve.States - 1);
        Assert.Equal(Twelve.Transitions + 1, File.ReadLines(_box.PathOf("g.aut")).LongCount());
        Assert.Equal(result.Out, (await _box.JsonAsync("resume", job)).Exits(0).Out);
        Assert.Equal(0L, await SqlAsync("select count(*) from gvc_journal where persistence_id like '%/work/%'"));
        Assert.InRange(new FileInfo(_box.PathOf("jobs.db")).Length, 1, 400_000);
    }

    [Fact]
    public async Task A_running_job_can_be_watched_and_cancelled_but_not_resumed_or_deleted()
    {
        var running = _box.JsonAsync(
            "explore",
            Repository.Example("counter"),
            "-D",
            "N=2000000000",
            "--job",
            "long",
            "--checkpoint-every",
            "0.2"
        );
        await _box.CheckpointAsync("long", 0);
        (await _box.RunAsync("jobs")).Exits(0).Says("long  running");
        (await _box.RunAsync("resume", "long")).Exits(2).Says("still running");
        (await _box.RunAsync("delete", "long")).Exits(2).Says("cancel it first");
        (await _box.RunAsync("explore", Philosophers, "--job", "long")).Exits(2).Says("already a job 'long'");
        Assert.Equal("cancelled", (string)(await _box.JsonAsync("cancel", "long")).Exits(0).Json["status"]!);
        var states = (await running).Exits(3)["states"];
        Assert.Equal(
            states + 6,
            (await _box.JsonAsync("resume", "long", "--max-states", $"{states + 5}")).Exits(3)["states"]
        );
        (await _box.RunAsync("status", "lnog")).Exits(2).Says("did you mean 'long'?");
        (await _box.RunAsync("delete", "long")).Exits(0);
        Assert.Equal(0L, await SqlAsync("select count(*) from gvc_journal"));
    }

    [Theory]
    [InlineData("update gvc_journal set message = zeroblob(length(message))", "states/%/1", "max", true)]
    [InlineData("delete from gvc_journal", "states/%/0", "max", true)]
    [InlineData("update gvc_journal set message = substr(message, 1, 20)", "states/%/1", "min", false)]
    public async Task A_damaged_chunk_costs_its_checkpoint_and_never_a_count(
        string damage,
        string streams,
        string which,
        bool keepsFirst
    )
    {
        var first = (
            await _box.JsonAsync(
                "explore",
                Philosophers,
                "-D",
                "N=12",
                "--shards",
                "2",
                "--job",
                "j",
                "--max-states",
                "1000"
            )
        ).Exits(3)["states"];
        (await _box.JsonAsync("resume", "j", "--max-states", "100000")).Exits(3);
        await SqlAsync(
            $"{damage} where ordering = "
                + $"(select {which}(ordering) from gvc_journal where persistence_id like '%/{streams}')"
        );
        var result = (await _box.JsonAsync("resume", "j", "--max-states", "1e9"))
            .Exits(0)
            .Says("is damaged; falling back");
        Assert.Equal(Twelve, Expectations.Counts(result.Json));
        Assert.Equal(keepsFirst ? first : 0, result["resumedFromStates"]);
    }

    [Fact]
    public async Task A_damaged_program_is_reported_and_the_job_can_be_deleted()
    {
        (await _box.JsonAsync("explore", Philosophers, "--job", "j", "--max-states", "10")).Exits(3);
        await SqlAsync("update gvc_journal set message = zeroblob(99) where persistence_id like '%/program'");
        (await _box.JsonAsync("resume", "j")).Exits(3).Says("is damaged");
        (await _box.JsonAsync("delete", "j")).Exits(0);
    }

    [SkippableFact]
    public async Task A_full_store_is_reported_and_the_job_still_ends_right()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        // The limit on file sizes would also hit the file that the runtime maps its code from.
        _box.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        var process = _box.StartTool(
            "sh",
            "-c",
            "ulimit -f 4000; exec \"$@\"",
            "sh",
            Child.Gvc,
            "explore",
            Philosophers,
            "-D",
            "N=15",
            "--job",
            "j",
            "--checkpoint-every",
            "0.05",
            "--json"
        );
        Assert.Equal(
            (14_348_907, 167_403_915, 2, 15),
            Expectations.Counts((await process.EndAsync()).Exits(0).Says("no checkpoint was taken").Json)
        );
    }

    [Fact]
    public async Task A_store_out_of_reach_is_exit_3_and_its_password_stays_secret()
    {
        var refused = (
            await _box.JsonAsync(
                "explore",
                Philosophers,
                "--job",
                "j",
                "--store",
                $"postgres://me:hunter2@127.0.0.1:{Ports.Free()}/db"
            )
        )
            .Exits(3)
            .Says("cannot be used");
        Assert.DoesNotContain("hunter2", refused.ToString(), StringComparison.Ordinal);
        (
            await _box.JsonAsync(
                "jobs",
                "--store",
                _box.Write("notes.txt", "These notes are no database, and must stay as they are.")
            )
        )
            .Exits(3)
            .Says("not a database");
    }

    [Fact]
    public async Task A_short_unnamed_job_never_opens_the_store()
    {
        (await _box.RunAsync("explore", Philosophers)).Exits(0);
        (await _box.RunAsync("jobs")).Exits(0).Says("no jobs");
        Assert.Empty(Directory.GetFileSystemEntries(_box.Folder));
    }

    private async Task<object?> SqlAsync(string sql)
    {
        var database = Database.At(_box.PathOf("jobs.db"));
        var rows = await database.QueryAsync(sql);
        database.CloseConnections();
        return rows.FirstOrDefault()?[0];
    }
}
