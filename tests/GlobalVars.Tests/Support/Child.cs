using System.Diagnostics;
using System.Text;

namespace GlobalVars.Tests.Support;

/// <summary>A process that a test started, with all that it has printed.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _out = new();
    private readonly StringBuilder _error = new();

    public Child(string tool, IEnumerable<string> args, string folder, Dictionary<string, string> environment)
    {
        var start = new ProcessStartInfo(tool, args)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            var inherited in start.Environment.Keys.Where(k => k.StartsWith("GVC_", StringComparison.Ordinal)).ToList()
        )
            start.Environment.Remove(inherited);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Append(_out, line.Data);
        _process.ErrorDataReceived += (_, line) => Append(_error, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public static string Gvc { get; } =
        Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "gvc.exe" : "gvc");

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Log => Read(_error);

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Id}"]);
        kill.WaitForExit();
    }

    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit(10_000);
    }

    public Task SaysAsync(string text, int times = 1) =>
        Wait.UntilAsync(() => Task.FromResult(Log.Split(text).Length > times), () => $"'{text}' in\n{Log}");

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Patience);
        return new Outcome(_process.ExitCode, Read(_out), Log);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
            text.Append(line).Append(line is null ? "" : "\n");
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}

internal static class Wait
{
    /// <summary>Only ever reached by a failing test.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(180);

    public static async Task UntilAsync(Func<Task<bool>> condition, Func<string> what)
    {
        for (
            var clock = Stopwatch.StartNew();
            !await condition();
            await Task.Delay(Math.Clamp((int)clock.ElapsedMilliseconds / 20, 20, 150))
        )
        {
            if (clock.Elapsed > Patience)
                Assert.Fail($"Gave up waiting for {what()}");
        }
    }
}
