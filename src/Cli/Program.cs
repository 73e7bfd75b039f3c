using GlobalVars.Cli.Commands;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;

var streams = Streams.OfProcess();
using var interrupt = Interrupt.OnSignals();
return await Root.RunAsync(args, streams, Environment.GetEnvironmentVariable, interrupt.Token);

// The web SDK's generator would make it public.
internal static partial class Program;
