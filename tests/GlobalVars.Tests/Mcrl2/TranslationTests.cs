namespace GlobalVars.Tests.Mcrl2;

/// <summary>
/// Guards the translation without the tools. The snapshots are output that <see cref="Mcrl2ToolTests"/> has had mCRL2
/// confirm.
/// </summary>
public sealed class TranslationTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string> Models =>
        [
            .. new[]
            {
                "bakery",
                "broken-lock",
                "congruence",
                "counter",
                "filter-lock",
                "german",
                "hanoi",
                "leader",
                "lock-free-stack",
                "mcs-lock",
                "peterson",
                "philosophers",
                "scheduler",
                "sliding-window",
                "traffic-light",
                "two-phase",
            }.Select(name => $"examples/{name}.gvpa"),
            "tests/GlobalVars.Tests/Mcrl2/traps.gvpa",
        ];

    public void Dispose() => _box.Dispose();

    // UPDATE_SNAPSHOTS=1 writes them anew. Do that only with mCRL2 on the PATH, so that the same run confirms them.
    [Theory]
    [MemberData(nameof(Models))]
    public async Task The_translation_is_its_snapshot(string model)
    {
        var files = Expectations.Labels(
            (await _box.JsonAsync("translate", Path.Join(Repository.Root, model), "--out", _box.PathOf("new/folder")))
                .Exits(0)
                .Json["files"]
        )!;
        var text = string.Concat(files.Select(file => $"%%% {Path.GetFileName(file)}\n{File.ReadAllText(file)}"));
        var snapshot = Path.Join(
            Repository.Root,
            "tests/GlobalVars.Tests/Mcrl2/Snapshots",
            Path.GetFileNameWithoutExtension(model) + ".txt"
        );
        if (Environment.GetEnvironmentVariable("UPDATE_SNAPSHOTS") == "1")
            File.WriteAllText(snapshot, text);
        Assert.Equal(File.ReadAllText(snapshot), text);
    }

    [Fact]
    public async Task A_prop_under_justness_is_left_out_with_a_warning()
    {
        var result = await _box.JsonAsync("translate", Repository.Example("mcs-lock"), "--out", _box.PathOf("out"));
        result.Exits(0).Says("'no_starvation' is left out");
        Assert.Equal(
            ["mcs-lock.mcrl2", "exclusion.mcf"],
            Expectations.Labels(result.Json["files"])!.Select(Path.GetFileName)
        );
    }

    [Theory]
    [InlineData("init a.(a || a);", 9, "a parallel composition under a prefix")]
    [InlineData("init a + par i: 0..1 . a;", 10, "a parallel composition under a choice")]
    [InlineData("init a || hide({a}, a);", 11, "a hide inside a parallel composition")]
    [InlineData("proc P = encap({a}, a); init a.P;", 10, "an encap in a process that is called under")]
    public async Task What_is_outside_the_fragment_is_refused_at_its_place(string text, int column, string reason)
    {
        (await _box.RunAsync("translate", _box.Model($"act a;\n{text}"), "--out", _box.PathOf("out")))
            .Exits(2)
            .Says($":2:{column}: error: cannot translate {reason}");
        Assert.False(Directory.Exists(_box.PathOf("out")));
    }
}
