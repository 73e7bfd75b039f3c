namespace GlobalVars.Tests.Recovery;

/// <summary>An SQLite store behind a link, and on a disk that is full.</summary>
[Trait("Speed", "Slow")]
public sealed class StoreFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_running_job_cannot_be_deleted_through_a_link_to_its_store()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        _box.Start("explore", _box.Model(HardModels.SlowState), "--job", "j");
        await _box.StatusAsync("j", status => (string?)status["status"] == "running");
        var link = File.CreateSymbolicLink(_box.PathOf("link.db"), _box.PathOf("jobs.db")).FullName;

        (await _box.RunAsync("delete", "j", "--store", link)).Says("cancel it first");

        (await _box.RunAsync("status", "j")).Exits(0);
    }

    [SkippableFact]
    public async Task A_store_that_has_no_room_for_its_tables_says_so()
    {
        var outcome = await OnSmallDiskAsync("200k", "\"$gvc\" explore \"$model\" --job j");

        outcome.Exits(3).Says("disk is full");
    }

    [SkippableFact]
    public async Task Deleting_a_job_frees_a_disk_that_it_has_filled()
    {
        const string Script = """
            "$gvc" explore "$model" --job kept
            "$gvc" explore "$model" -D N=16 --job big --max-states 2e7
            cat /dev/zero > small/filler
            "$gvc" delete big && "$gvc" explore "$model" --job new && "$gvc" resume kept --json
            """;

        var outcome = await OnSmallDiskAsync("8m", Script);

        outcome.Exits(0).Says("disk is full").Says("deleted big").Says("\"states\":243");
    }

    private Task<Outcome> OnSmallDiskAsync(string size, string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess);
        Directory.CreateDirectory(_box.PathOf("small"));
        _box.Environment["GVC_STORE"] = _box.PathOf("small/jobs.db");
        _box.Environment["gvc"] = Child.Gvc;
        _box.Environment["model"] = Repository.Example("philosophers");

        var inOwnMounts = $"mount -t tmpfs -o size={size} none small || exit\n{script}";
        return _box.StartTool("unshare", "--mount", "sh", "-c", inOwnMounts).EndAsync();
    }
}
