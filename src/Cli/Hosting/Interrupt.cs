using System.Runtime.InteropServices;

namespace GlobalVars.Cli.Hosting;

/// <summary>Ctrl-C and SIGTERM. The first asks the command to stop in good order, and a second ends the process.</summary>
internal sealed class Interrupt : IDisposable
{
    // One key press can arrive twice, from the terminal and from a parent that passes signals on.
    private const long EchoMilliseconds = 1000;
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private readonly CancellationTokenSource _source = new();
    private readonly List<PosixSignalRegistration> _registrations = [];
    private long _first;

    public CancellationToken Token => _source.Token;

    public static Interrupt OnSignals()
    {
        var interrupt = new Interrupt();
        foreach (var signal in new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM })
            interrupt._registrations.Add(PosixSignalRegistration.Create(signal, interrupt.OnSignal));
        // Passing the limit on file sizes is then a failed write, like a full disk.
        if (!OperatingSystem.IsWindows())
            interrupt._registrations.Add(
                PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true)
            );
        return interrupt;
    }

    public void Dispose()
    {
        _registrations.ForEach(r => r.Dispose());
        _source.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        var first = Interlocked.CompareExchange(ref _first, Environment.TickCount64, 0);
        if (first == 0)
            _ = _source.CancelAsync();
        else if (Environment.TickCount64 - first > EchoMilliseconds)
            Environment.Exit(3);
    }
}
