namespace GlobalVars.Tests.Commands;

/// <summary>A write that fails or is interrupted leaves no finished-looking file and no stack trace.</summary>
[Trait("Speed", "Slow")]
public sealed class OutputFailureTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_full_disk_keeps_the_old_file_and_the_job()
    {
        _box.Write("g.aut", "old");
        _box.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        (await Shell("ulimit -f 4000; gvc explore \"$1\" -D N=11 --out g.aut --job j").EndAsync())
            .Exits(3)
            .Says("cannot write")
            .Says("gvc resume j");
        Assert.Equal("old", File.ReadAllText(_box.PathOf("g.aut")));
        Assert.Empty(Directory.GetFiles(_box.Folder, "*.part", new EnumerationOptions { AttributesToSkip = 0 }));
        Assert.Equal(177_147, (await _box.JsonAsync("resume", "j")).Exits(0)["resumedFromStates"]);
        Assert.Equal("des (0,1515591,177147)", File.ReadLines(_box.PathOf("g.aut")).First());
    }

    [SkippableFact]
    public async Task An_interrupt_while_writing_leaves_no_file()
    {
        var process = Shell("exec \"$0\" explore \"$1\" -D N=14 --out g.aut");
        string[] Files() =>
            Directory
                .GetFiles(_box.Folder, "*", new EnumerationOptions { AttributesToSkip = 0 })
                .Where(f => !f.Contains("jobs.db", StringComparison.Ordinal))
                .ToArray();
        await Wait.UntilAsync(
            () => Task.FromResult(Files().Any(f => new FileInfo(f) is { Exists: true, Length: > 0 })),
            () => "the write to start"
        );
        process.Signal("TERM");
        (await process.EndAsync()).Exits(3).Says("interrupted");
        Assert.Empty(Files());
    }

    [SkippableTheory]
    [InlineData("gvc check \"$1\" | true", 0, "")]
    [InlineData("gvc explore \"$1\" --json > /dev/full", 3, "cannot write to standard output")]
    [InlineData("gvc explore \"$1\" >&-", 3, "cannot write to standard output")]
    [InlineData("gvc explore missing.gvpa 2> /dev/full", 2, "")]
    public async Task A_closed_or_full_standard_stream_is_no_crash(string script, int code, string message) =>
        (await Shell(script).EndAsync()).Exits(code).Says(message);

    private Child Shell(string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        return _box.StartTool(
            "sh",
            "-c",
            $"gvc() {{ \"$0\" \"$@\"; }}; {script}",
            Child.Gvc,
            Repository.Example("philosophers")
        );
    }
}
