using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Results;

/// <summary>What a job has found, in a few words for a list.</summary>
internal static class Summary
{
    /// <summary>Null while there is nothing to say.</summary>
    /// <param name="verdicts">Of a check, whether or not it has a result yet.</param>
    public static string? Of(JobResult? result, IReadOnlyList<PropertyResult>? verdicts) =>
        result switch
        {
            { Status: JobStatus.Failed } => result.Error?.Trace is null ? "an error" : "a run-time error",
            { Equivalent: { } areEquivalent } => areEquivalent ? "equivalent" : "not equivalent",
            { Refines: { } refines } => refines ? "refines" : "does not refine",
            { Status: JobStatus.Done, Runs: { } runs, Deadlocks: not null } =>
                $"nothing in {Spelling.Count(runs, "walk")}",
            { ReducedStates: { } left } => $"{Spelling.Count(left, "state")} left",
            { Status: JobStatus.Done, Deadlocks: 0 } => "no deadlock",
            { Status: JobStatus.Done, Deadlocks: { } deadlocks } => Spelling.Count(deadlocks, "deadlock"),
            _ => verdicts is null ? null : Of(verdicts),
        };

    private static string? Of(IReadOnlyList<PropertyResult> verdicts)
    {
        var failing = verdicts.Count(verdict => verdict.Holds == false);
        var holding = verdicts.Count(verdict => verdict.Holds == true);
        if (failing + holding == 0)
            return null;
        if (verdicts is [var only])
            return only.Verdict;
        if (failing > 0)
            return $"{failing} of {verdicts.Count} {(failing == 1 ? "fails" : "fail")}";

        return holding == verdicts.Count
            ? $"all {holding} hold"
            : $"{holding} of {verdicts.Count} {(holding == 1 ? "holds" : "hold")}";
    }
}
