using System.Globalization;
using System.Text.RegularExpressions;

namespace GlobalVars.Benchmarks;

/// <summary>gvc, Rumur and SPIN on the same graphs. The peers' compile time is not counted, and gvc's is.</summary>
internal static class Peers
{
    public static void Run(Bench bench)
    {
        var speedUps = new List<double>();
        Console.WriteLine(
            "| Model | States | Transitions | gvc | Rumur | SPIN | Speed-up over the faster | Memory against Rumur | Bytes a state |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|"
        );
        foreach (var (model, n) in new[] { ("philosophers", 15), ("hanoi", 15), ("scheduler", 19), ("filter-lock", 5) })
        {
            var (gvc, twin) = (bench.Time(["explore", .. bench.Example(model, n)]), Twin.Of(model, n));
            var (states, transitions, rumur, spin) = (
                gvc["states"],
                gvc["transitions"],
                Rumur(bench, twin),
                Spin(bench, twin)
            );
            Bench.Require(
                (Count(rumur, @"(\d+) states, \d+ rules fired in"), Count(rumur, @"(\d+) rules fired in"))
                    == (states, transitions),
                $"Rumur counts otherwise:\n{rumur.Output}"
            );
            // SPIN prints eight digits, and counts the arrival in the initial state.
            Bench.Require(
                Count(spin, @"(\S+) states, stored") == states
                    && Math.Abs(Count(spin, @"(\S+) transitions \(") - 1 - transitions) <= transitions / 1e7,
                $"SPIN counts otherwise:\n{spin.Output}"
            );
            speedUps.Add(Math.Min(rumur.Seconds, spin.Seconds) / gvc.Seconds);
            Console.WriteLine(
                $"| {model} N={n} | {states:N0} | {transitions:N0} | {gvc} | {rumur} | {spin} | {speedUps[^1]:0.0} | {gvc.Megabytes / rumur.Megabytes:0.00} | {gvc.Megabytes * (1 << 20) / states:0} |"
            );
        }
        Console.WriteLine($"\nGeometric mean of the speed-ups: {Math.Exp(speedUps.Average(Math.Log)):0.0}");
    }

    private static long Count(Timing run, string pattern) =>
        (long)double.Parse(Regex.Matches(run.Output, pattern)[^1].Groups[1].Value, CultureInfo.InvariantCulture);

    private static Timing Rumur(Bench bench, Twin twin)
    {
        bench.Once(
            "rumur",
            "--deadlock-detection",
            "off",
            "--counterexample-trace",
            "off",
            "--colour",
            "off",
            "-o",
            "m.c",
            bench.Write("m.m", twin.Murphi())
        );
        bench.Once("gcc", "-O3", "-march=native", "-mcx16", "-o", "rumur", "m.c", "-lpthread");
        return Bench.Repeat(bench.PeerRuns, () => bench.Once("./rumur"));
    }

    private static Timing Spin(Bench bench, Twin twin)
    {
        bench.Once("spin", "-a", bench.Write("m.pml", twin.Promela()));
        bench.Once(
            "gcc",
            "-O3",
            "-march=native",
            "-DNOREDUCE",
            "-DSAFETY",
            "-DNOBOUNDCHECK",
            "-DNOFAIR",
            "-DBFS",
            "-DMEMLIM=16000",
            "-o",
            "pan",
            "pan.c"
        );
        return Bench.Repeat(bench.PeerRuns, () => bench.Once("./pan", "-E", "-w25", "-m40000"));
    }
}
