using System.Runtime.InteropServices;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Hosting;

/// <summary>
/// Ctrl-C, SIGTERM and SIGHUP. The first asks the command to stop in good order, and a second ends the process. A
/// terminal that closes is nobody's wish to hurry, so SIGHUP never counts as the second.
/// </summary>
internal sealed class Interrupt : IDisposable
{
    // One key press can arrive twice, from the terminal and from a parent that passes signals on.
    private const long EchoMilliseconds = 1000;

    // SIGXFSZ, which .NET has no name for.
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private readonly CancellationTokenSource _source = new();
    private readonly List<PosixSignalRegistration> _registrations = [];

    // Zero before the first signal.
    private long _firstSignalTime;

    public CancellationToken Token => _source.Token;

    public static Interrupt OnSignals()
    {
        var interrupt = new Interrupt();
        interrupt.Handle(PosixSignal.SIGINT, interrupt.OnSignal);
        interrupt.Handle(PosixSignal.SIGTERM, interrupt.OnSignal);
        interrupt.Handle(PosixSignal.SIGHUP, interrupt.OnSignal);

        // Passing the limit on file sizes is then a failed write, like a full disk.
        if (!OperatingSystem.IsWindows())
            interrupt.Handle(FileTooLarge, context => context.Cancel = true);

        return interrupt;
    }

    public void Dispose()
    {
        _registrations.ForEach(registration => registration.Dispose());
        _source.Dispose();
    }

    private void Handle(PosixSignal signal, Action<PosixSignalContext> handler) =>
        _registrations.Add(PosixSignalRegistration.Create(signal, handler));

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        var now = Environment.TickCount64;
        var first = Interlocked.CompareExchange(ref _firstSignalTime, now, 0);
        if (first == 0)
            _ = _source.CancelAsync();
        else if (now - first > EchoMilliseconds && context.Signal != PosixSignal.SIGHUP)
            Environment.Exit(ExitCodes.Incomplete);
    }
}
