using System.Globalization;
using System.Text.RegularExpressions;

namespace GlobalVars.Benchmarks;

/// <summary>gvc, Rumur and SPIN on the same graphs. The peers' compile time is not counted, and gvc's is.</summary>
internal sealed class Peers(Bench bench, int runs)
{
    private const int ProtocolSize = 5;

    private static readonly string[] Optimise = ["-O3", "-march=native"];

    public void Run()
    {
        Console.WriteLine(
            "| Model | States | Transitions | gvc | Rumur | SPIN | Speed-up over the faster "
                + "| Memory against Rumur | Bytes a state |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|"
        );
        var speedUps = Array.ConvertAll(Workloads.Standard, size => Compare(size.Model, size.N));
        Console.WriteLine($"\nGeometric mean of the speed-ups: {Math.Exp(speedUps.Average(Math.Log)):0.0}");
    }

    /// <summary>Models with composite values and blocks, whose twins are written by hand.</summary>
    public void RunProtocols()
    {
        Console.WriteLine("| Model | States | Transitions | gvc | Rumur | Speed-up |\n|---|--:|--:|--:|--:|--:|");
        foreach (var model in new[] { "german", "mcs-lock" })
        {
            var gvc = bench.Time(Workloads.Explore(model, ProtocolSize));
            var twin = File.ReadAllText(Path.Join(Bench.Root, "benchmarks", "Murphi", model + ".m"));
            var rumur = Rumur($"const N: {ProtocolSize};\n{twin}", gvc["states"], gvc["transitions"]);
            Console.WriteLine(
                $"| {model} N={ProtocolSize} | {gvc["states"]:N0} | {gvc["transitions"]:N0} | {gvc} | {rumur} "
                    + $"| {rumur.Seconds / gvc.Seconds:0.0} |"
            );
        }
    }

    // The number in the last place where the pattern matches.
    private static long Count(Timing run, string pattern)
    {
        var number = Regex.Matches(run.Output, pattern)[^1].Groups[1].Value;
        return (long)double.Parse(number, CultureInfo.InvariantCulture);
    }

    // Returns the speed-up over the faster peer.
    private double Compare(string model, int n)
    {
        var gvc = bench.Time(Workloads.Explore(model, n));
        var states = gvc["states"];
        var transitions = gvc["transitions"];
        var twin = Twin.Of(model, n);
        var rumur = Rumur(twin.Murphi(), states, transitions);
        var spin = Spin(twin, states, transitions);

        var speedUp = Math.Min(rumur.Seconds, spin.Seconds) / gvc.Seconds;
        Console.WriteLine(
            $"| {model} N={n} | {states:N0} | {transitions:N0} | {gvc} | {rumur} | {spin} | {speedUp:0.0} "
                + $"| {gvc.Megabytes / rumur.Megabytes:0.00} | {gvc.Bytes / states:0} |"
        );
        return speedUp;
    }

    private Timing Rumur(string murphi, long states, long transitions)
    {
        string[] countOnly =
        [
            "--deadlock-detection",
            "off",
            "--counterexample-trace",
            "off",
            "--colour",
            "off",
            "--symmetry-reduction",
            "off",
        ];
        bench.Once("rumur", [.. countOnly, "-o", "m.c", bench.Write("m.m", murphi)]);
        bench.Once("gcc", [.. Optimise, "-mcx16", "-o", "rumur", "m.c", "-lpthread"]);
        var run = Bench.Repeat(runs, () => bench.Once("./rumur"));

        var theirStates = Count(run, @"(\d+) states, \d+ rules fired in");
        var theirTransitions = Count(run, @"(\d+) rules fired in");
        Bench.Require(
            theirStates == states && theirTransitions == transitions,
            $"Rumur counts otherwise:\n{run.Output}"
        );
        return run;
    }

    private Timing Spin(Twin twin, long states, long transitions)
    {
        string[] countOnly = ["-DNOREDUCE", "-DSAFETY", "-DNOBOUNDCHECK", "-DNOFAIR", "-DBFS", "-DMEMLIM=16000"];
        bench.Once("spin", "-a", bench.Write("m.pml", twin.Promela()));
        bench.Once("gcc", [.. Optimise, .. countOnly, "-o", "pan", "pan.c"]);
        var run = Bench.Repeat(runs, () => bench.Once("./pan", "-E", "-w25", "-m40000"));

        // SPIN prints eight digits, and counts the arrival in the initial state.
        var theirStates = Count(run, @"(\S+) states, stored");
        var theirTransitions = Count(run, @"(\S+) transitions \(") - 1;
        var agrees = theirStates == states && Math.Abs(theirTransitions - transitions) <= transitions / 1e7;
        Bench.Require(agrees, $"SPIN counts otherwise:\n{run.Output}");
        return run;
    }
}
