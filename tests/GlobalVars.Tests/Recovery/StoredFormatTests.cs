using System.IO.Compression;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;

namespace GlobalVars.Tests.Recovery;

/// <summary>
/// Stores that a release wrote must open for ever. The fixtures are never made again; a new format adds its own.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    // In each phase of the first release.
    [InlineData("format-1", "exploring", 0, "\"states\":843,\"transitions\":1893,\"deadlocks\":0,\"depth\":23")]
    [InlineData("format-1", "exploring-terms", 0, "\"states\":321,\"transitions\":516,\"deadlocks\":1,\"depth\":20")]
    [InlineData("format-1", "exploring-aut", 0, "\"reducedStates\":22,\"reducedTransitions\":36")]
    [InlineData(
        "format-1",
        "solving",
        1,
        "\"name\":\"no_starvation\",\"holds\":true},"
            + "{\"name\":\"strict_turns\",\"holds\":false,\"trace\":[\"assign(flag[0], true)\""
    )]
    [InlineData(
        "format-1",
        "solving-set",
        1,
        "\"name\":\"would_brake\",\"holds\":true,\"trace\":[\"set(t := red)\",\"brake\"]"
    )]
    [InlineData("format-1", "refining", 0, "\"reducedStates\":491,\"reducedTransitions\":1077")]
    [InlineData("format-1", "refining-stateless", 1, "\"formula\":\"<assign(v, 0)>set(v := 1) [a]false\"")]
    // With composite values.
    [InlineData("program-2", "kept-values", 0, "\"states\":875,\"transitions\":2698,\"deadlocks\":1,\"depth\":42")]
    [InlineData("program-2", "terms", 0, "\"states\":259,\"transitions\":498,\"deadlocks\":14,\"depth\":9")]
    [InlineData("program-2", "solving-set", 0, "\"name\":\"can_commit\",\"holds\":true,\"trace\":[\"prepare(0)\"")]
    [InlineData("program-2", "refining", 0, "\"reducedStates\":7,\"reducedTransitions\":12")]
    [InlineData("program-2", "stateless", 1, "\"formula\":\"set(q := [false]) <tau>(q = [])\"")]
    // In the search for fair cycles.
    [InlineData("program-3", "finding-cycles", 1, "justness, optional(request)\",\"holds\":true")]
    [InlineData("program-3", "strong", 1, "\"holds\":false")]
    // With the same representatives and ample sets.
    [InlineData("program-4", "symmetry", 0, "\"states\":10460,")]
    [InlineData("program-4", "partial-order", 0, "\"states\":6769,\"transitions\":18033")]
    [InlineData("program-4", "both", 0, "\"states\":20508,\"transitions\":70975")]
    [InlineData("program-4", "pinned", 0, "\"holds\":true")]
    // From a mended program, also from one that replaced another.
    [InlineData("format-3", "rings", 0, "\"states\":77,")]
    [InlineData("format-3", "observed-reads", 1, "\"holds\":false")]
    [InlineData("format-3", "goals", 1, "\"name\":\"low\",\"holds\":false")]
    [InlineData("format-3", "split-classes", 0, "\"states\":104,")]
    // With several starts, or a watcher.
    [InlineData("program-6", "several-starts", 0, "\"states\":1566,\"transitions\":13938,\"deadlocks\":1,\"depth\":11")]
    [InlineData("program-6", "ltl", 1, "\"holds\":true},{\"name\":\"often_idle_is_enough\",\"holds\":false")]
    [InlineData("program-6", "refines", 0, "\"holds\":true")]
    [InlineData("program-6", "ltl-por", 0, "\"states\":44,")]
    [InlineData("program-6", "preorder", 0, "\"refines\":true")]
    [InlineData("program-6", "weak", 0, "\"reducedStates\":4,")]
    // With coverage or reasons.
    [InlineData("program-7", "coverage", 0, "\"line\":8,\"column\":70,\"count\":6558")]
    [InlineData("program-7", "because", 1, "\"bindings\":{\"i\":\"2\"}")]
    [InlineData("program-7", "because", 1, "x[0] + x[1]\":\"18\"")]
    // From compressed states.
    [InlineData("format-2", "short-states", 0, "\"states\":19683,\"transitions\":137781,\"deadlocks\":2,\"depth\":9")]
    [InlineData("format-2", "wide-states", 0, "\"states\":11954,\"transitions\":52315,\"deadlocks\":1,\"depth\":58")]
    [InlineData("format-2", "terms", 0, "\"states\":321,\"transitions\":516,\"deadlocks\":1,\"depth\":20")]
    public async Task An_interrupted_job_resumes_from_its_checkpoint(
        string fixture,
        string job,
        int code,
        string findings
    )
    {
        Unpack(fixture);
        await ResumeAsync(job, code, findings);
    }

    [Theory]
    [InlineData("program-4-faults", "split-classes", 0, "\"states\":104,")]
    [InlineData("program-4-faults", "folded-read", 1, "\"holds\":false")]
    [InlineData("program-4-faults", "alike-accesses", 1, "\"holds\":false")]
    [InlineData("program-4-ranges", "narrow-name", 1, "\"holds\":false")]
    public async Task A_job_that_a_mended_fault_makes_unsound_starts_again(
        string fixture,
        string job,
        int code,
        string findings
    )
    {
        Unpack(fixture);

        var result = await _box.JsonAsync("resume", job, "--max-states", "1e6");

        result.Exits(code).Says(findings).Says("starts again from its stored program");
        Assert.Equal(0, result["resumedFromStates"]);
    }

    [Theory]
    [InlineData("program-4-faults", "any-cell", "might not keep the verdict of 'twice'")]
    [InlineData("program-4-faults", "loop-order", "some orders of the loop")]
    [InlineData("program-4-ranges", "beside-aut", "cannot start again without its .aut file")]
    public async Task A_job_that_can_neither_go_on_nor_start_again_says_why(string fixture, string job, string message)
    {
        Unpack(fixture);
        (await _box.RunAsync("resume", job, "--max-states", "1e6")).Exits(2).Says(message);
    }

    [Theory]
    [InlineData("program-4-faults", "sound", 0, "\"holds\":true")]
    [InlineData("program-4-ranges", "same-ranges", 1, "\"holds\":false")]
    public async Task A_job_beside_them_that_has_none_of_the_faults_goes_on(
        string fixture,
        string job,
        int code,
        string findings
    )
    {
        Unpack(fixture);
        await ResumeAsync(job, code, findings);
    }

    [Fact]
    public async Task A_simulation_goes_on_after_its_last_batch_of_walks()
    {
        Unpack("program-7");
        (await _box.RunAsync("status", "walks")).Says("interrupted");

        var result = (await _box.JsonAsync("resume", "walks")).Exits(0);

        Assert.Equal((200_000, 2_000_000), (result["runs"], result["transitions"]));
    }

    // The place of its checkpoints is the folder 'bulk' of whichever process reads them.
    [SkippableTheory]
    [InlineData("exploring", "\"states\":6561,\"transitions\":40824,\"deadlocks\":2,\"depth\":8")]
    [InlineData("refining", "\"reducedStates\":10001,")]
    public async Task A_job_resumes_from_objects_beside_the_journal(string job, string findings)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        Unpack("format-4");
        await ZipFile.ExtractToDirectoryAsync(FixturePath("format-4-objects.zip"), _box.Folder);
        var saved = (long)(await _box.JsonAsync("status", job)).Exits(0).Json["checkpoint"]!["states"]!;

        var result = await _box.Start("resume", job, "--max-states", "1e6", "--json").EndAsync();

        Assert.Equal(saved, result.Exits(0).Says(findings)["resumedFromStates"]);
        Assert.DoesNotContain("damaged", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_keeps_what_it_was_asked_and_a_partition_without_a_history_resumes()
    {
        Unpack("format-2-origins");
        (await _box.RunAsync("jobs")).Exits(0).Says("1 of 2 fails").Says("reduce counter.gvpa; N = 12000");
        var status = (await _box.JsonAsync("status", "finished")).Json;
        Assert.Equal("<true*> locked", (string?)status["request"]!["properties"]![0]!["formula"]);

        await using (var store = new EventStore(Database.At(_box.PathOf("jobs.db"))))
        {
            var archive = new JobArchive(store);
            var id = await archive.FindAsync("finished");
            var sources = await archive.SourcesAsync(id, await archive.HistoryAsync(id));
            Assert.StartsWith("% Wait until the lock is free", sources.Files.Single().Text, StringComparison.Ordinal);
        }

        await ResumeAsync("refining", 0, "\"reducedStates\":12001,\"reducedTransitions\":12000");
    }

    [Fact]
    public async Task An_old_store_gets_the_new_format_with_its_first_checkpoint_and_the_chain_has_both()
    {
        Unpack("format-1");
        var database = Database.At(_box.PathOf("jobs.db"));
        async Task<int> FormatAsync() =>
            Database.ToInt((await database.QueryAsync("select version from gvc_format"))[0][0]);

        (await _box.RunAsync("jobs")).Exits(0);
        Assert.Equal(1, await FormatAsync());
        (await _box.RunAsync("resume", "exploring", "--max-states", "700")).Exits(3);
        Assert.Equal(EventStore.Format, await FormatAsync());

        await ResumeAsync("exploring", 0, "\"states\":843,\"transitions\":1893,\"deadlocks\":0,\"depth\":23");
    }

    [Fact]
    public async Task A_stored_trace_keeps_its_moves()
    {
        Unpack("program-2");
        (await _box.RunAsync("resume", "finished"))
            .Exits(1)
            .Says("15  Unlink(0, 1, nil) → Idle(0)     pop(1)       line 25");
    }

    [Fact]
    public async Task A_finished_job_keeps_its_result()
    {
        Unpack("format-1");
        Assert.Equal(8, (await _box.JsonAsync("jobs")).Exits(0).Json["jobs"]!.AsArray().Count);
        (await _box.RunAsync("resume", "finished"))
            .Exits(1)
            .Says("mutual_exclusion: fails")
            .Says("3  P(0)  assign(locked, true)  locked: false → true");
    }

    [Theory]
    [InlineData("jobs")]
    [InlineData("resume exploring")]
    [InlineData("delete finished")]
    [InlineData("worker")]
    public async Task A_store_from_a_newer_version_is_refused_untouched(string command)
    {
        Unpack("format-1");
        var database = Database.At(_box.PathOf("jobs.db"));
        await database.QueryAsync("update gvc_format set version = @p0", EventStore.Format + 1);
        database.CloseConnections();
        var before = File.ReadAllBytes(database.Name);
        (await _box.RunAsync(command.Split(' '))).Exits(3).Says("from a newer gvc");
        Assert.Equal(before, File.ReadAllBytes(database.Name));
    }

    private static string FixturePath(string name) =>
        Path.Join(Repository.Root, "tests/GlobalVars.Tests/Recovery/Fixtures", name);

    private void Unpack(string fixture)
    {
        var path = FixturePath(fixture + ".db.gz");
        using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using var store = File.Create(_box.PathOf("jobs.db"));
        packed.CopyTo(store);
    }

    private async Task ResumeAsync(string job, int code, string findings)
    {
        var saved = (long)(await _box.JsonAsync("status", job)).Exits(0).Json["checkpoint"]!["states"]!;

        var result = await _box.JsonAsync("resume", job, "--max-states", "1e6", "--checkpoint-every", "60");

        result.Exits(code).Says(findings);
        Assert.Equal(saved, result["resumedFromStates"]);
        Assert.DoesNotContain("damaged", result.Error, StringComparison.Ordinal);
    }
}
