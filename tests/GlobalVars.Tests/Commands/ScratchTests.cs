namespace GlobalVars.Tests.Commands;

/// <summary>Edges that do not fit in memory go to a scratch folder.</summary>
[Trait("Speed", "Slow")]
public sealed class ScratchTests : IDisposable
{
    // 3,000 states with 400 edges each.
    private const string Dense = """
        var n: 0..2999 = 0;
        act a, b;
        proc P = sum k: 1..400 . a { n := (7 * n + k) mod 3000 }.P + (n mod 100 = 99) -> b.P;
        init P;
        """;

    private static readonly string[] Tight = ["--max-memory", "4M", "--shards", "2"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("reduce", "reducedTransitions")]
    [InlineData("reduce --equivalence branching", "reducedTransitions")]
    [InlineData("compare --left P --right a.P --equivalence strong", "equivalent")]
    [InlineData("check --formula [true*]<true*.b>true", "properties")]
    [InlineData("check --formula [true*.a]happens(a||b)", "properties")]
    public async Task A_job_goes_on_there_to_the_same_result(string command, string field)
    {
        string[] job = [.. command.Split(' '), _box.Model(Dense)];
        var folder = _box.PathOf("scratch");
        var inMemory = await _box.JsonAsync(job);

        var spilled = await _box.JsonAsync([.. job, .. Tight, "--scratch", folder]);

        spilled.Exits(inMemory.Code).Says("going on with the edges in the scratch folder");
        Assert.Equal(inMemory.Json[field]!.ToJsonString(), spilled.Json[field]!.ToJsonString());
        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    [Fact]
    public async Task A_folder_that_cannot_be_written_is_a_stop_that_a_resume_gets_past()
    {
        string[] reduce = ["reduce", _box.Model(Dense), .. Tight, "--job", "j"];

        (await _box.RunAsync([.. reduce, "--scratch", _box.Write("file", "")])).Exits(3).Says("give another --scratch");

        await ResumeAsync();
    }

    [SkippableFact]
    public async Task So_is_a_full_disk()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess);
        var small = Directory.CreateDirectory(_box.PathOf("small")).FullName;
        string[] reduce = [Child.Gvc, "reduce", _box.Model(Dense), .. Tight, "--job", "j", "--scratch", small];

        var inOwnMounts = _box.StartTool(
            "unshare",
            ["--mount", "sh", "-c", "mount -t tmpfs -o size=2m none \"$0\" && exec \"$@\"", small, .. reduce]
        );

        (await inOwnMounts.EndAsync()).Exits(3).Says("do not fit in the scratch folder").Says("gvc resume j");
        await ResumeAsync();
    }

    private async Task ResumeAsync()
    {
        var resumed = await _box.JsonAsync("resume", "j", "--scratch", _box.PathOf("roomy"));
        Assert.Equal((3000, 3000), (resumed.Exits(0)["states"], resumed["resumedFromStates"]));
    }
}
