using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol;
using GlobalVars.Store.Events;

namespace GlobalVars.Cli.Terminal;

/// <summary>What is said of a stored job, alike in the list and by itself.</summary>
internal static class JobWords
{
    private const int LongestValue = 40;
    private const double LongestOutlookSeconds = 30 * 24 * 3600;

    /// <summary>Its command, inputs, sides and constants.</summary>
    public static string Question(JobView job)
    {
        var sides = job.Sides is [var left, var right] ? $": {left} against {right}" : "";
        var constants = job.Constants is [_, ..] all ? $"; {string.Join(", ", all.Select(Spell))}" : "";
        return $"{job.Command?.Word()} {job.Title}{sides}{constants}";
    }

    /// <summary>Null if they are not known, and for a simulation.</summary>
    public static string? States(JobView job) =>
        job switch
        {
            { Command: JobKind.Simulate } or { RunsElsewhere: true, Checkpoint: null } => null,
            { RunsElsewhere: true } => $"≥ {job.States:N0}",
            _ => $"{job.States:N0}",
        };

    public static string? Time(JobView job) => job.Seconds is { } seconds ? Duration(seconds) : null;

    public static string? Frontier(JobProgress now) =>
        now.FrontierTrend is { } trend ? $"frontier {trend.Word()}" : null;

    public static string? MemoryOutlook(JobProgress now) =>
        now.SecondsUntilMemoryIsFull is < LongestOutlookSeconds and var seconds
            ? $"memory full in {Duration(Math.Max(1, seconds))} at this rate"
            : null;

    /// <summary>What it holds while it runs, and its peak afterwards.</summary>
    public static string? Memory(JobView job) =>
        (job.Progress?.Memory ?? job.PeakMemory) is { } bytes ? Sizes.Format(bytes) : null;

    /// <summary>Null where it has no verdict, or not all of them.</summary>
    public static bool? IsGood(JobView job)
    {
        if (job.Refuted == true || job.Status == JobStatus.Failed)
            return false;

        return job is { Status: JobStatus.Done, Command: JobKind.Check or JobKind.Compare } ? true : null;
    }

    private static string Duration(double seconds) =>
        seconds switch
        {
            < 1 => $"{seconds:0.00} s",
            < 10 => $"{seconds:0.0} s",
            < 120 => $"{seconds:0} s",
            < 7200 => $"{seconds / 60:0} min",
            _ => $"{seconds / 3600:0.#} h",
        };

    private static string Spell(ConstantView constant)
    {
        var value = constant.Value.Length <= LongestValue ? constant.Value : constant.Value[..LongestValue] + "…";
        return $"{constant.Name} = {value}";
    }
}
