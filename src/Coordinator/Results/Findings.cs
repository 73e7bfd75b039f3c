using System.Runtime.CompilerServices;
using System.Text.Json;
using GlobalVars.Calculus;
using GlobalVars.Compiler.Coverage;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Results;

/// <summary>What can be said of a job from its state alone, whether or not it is running.</summary>
internal static class Findings
{
    // A verdict may have a trace of millions of steps, so it is kept for as long as its text is, and not read again.
    private static readonly ConditionalWeakTable<string, PropertyResult> VerdictsByText = [];

    public static JobResult SoFar(JobDefinition definition, JobState state) => new JobResult().With(definition, state);

    /// <summary>A result with the job's name, counts and verdicts put in.</summary>
    public static JobResult With(this JobResult result, JobDefinition definition, JobState state)
    {
        // The graph of a check or a comparison may have edges for set, which are no transitions.
        var plain = definition.Kind is JobKind.Explore or JobKind.Reduce ? state.Exploration : null;
        var found = result with
        {
            Job = definition.Name,
            Command = definition.Kind,
            Note = result.Note ?? definition.Note,
            Warnings = WarningsOf(definition),
            Encoding = definition.Encoding,
            StateBits = definition.StateBits,
            Reductions = ReductionsOf(definition),
            States = state.Exploration.States,
            Transitions = plain?.Transitions,
            Deadlocks = plain?.Deadlocks,
            Depth = plain?.Depth,
            Properties = state.Check is null ? null : Verdicts(state.Check),
        };
        if (definition.Walks is { } walks)
            return AsSimulation(found, result, walks, state.Simulation);

        return EnumWords.Parse<Preorder>(definition.Preorder) is { } preorder ? AsComparison(found, preorder) : found;
    }

    /// <param name="plan">Null unless the job counts coverage.</param>
    public static JobResult WithCoverage(this JobResult result, CoveragePlan? plan, JobState state) =>
        plan is null
            ? result
            : result with
            {
                Coverage = StepCoverage.Of(plan, state.Coverage),
                CoverageIsPartial = state.Exploration.IsComplete && result.Error is null ? null : true,
            };

    public static List<PropertyResult> Verdicts(CheckState state) =>
        [
            .. state.Properties.Select(property =>
                VerdictsByText.GetValue(property.Result, text =>
                    JsonSerializer.Deserialize(text, StoredJson.Contract.PropertyResult)!
                )
            ),
        ];

    /// <summary>Null if there are none.</summary>
    public static string[]? ReductionsOf(JobDefinition definition) =>
        (definition.Por, definition.Symmetry) switch
        {
            (true, true) => ["por", "symmetry"],
            (true, false) => ["por"],
            (false, true) => ["symmetry"],
            _ => null,
        };

    /// <summary>Without their evidence.</summary>
    public static List<PropertyResult> VerdictsInBrief(CheckState state) =>
        Verdicts(state).ConvertAll(verdict => new PropertyResult(verdict.Name, verdict.Holds));

    /// <summary>Null if there are none.</summary>
    public static List<Diagnostic>? WarningsOf(JobDefinition definition) =>
        definition.Warnings is { } stored
            ? JsonSerializer.Deserialize(stored, StoredJson.Contract.ListDiagnostic)
            : null;

    /// <summary>As <see cref="JobDefinition.Warnings"/> holds them.</summary>
    public static string? Stored(List<Diagnostic> warnings) =>
        warnings.Count == 0 ? null : JsonSerializer.Serialize(warnings, StoredJson.Contract.ListDiagnostic);

    /// <summary>As <see cref="PropertyState.Result"/> holds it.</summary>
    public static string Stored(PropertyResult verdict)
    {
        var text = JsonSerializer.Serialize(verdict, StoredJson.Contract.PropertyResult);
        VerdictsByText.Add(text, verdict);
        return text;
    }

    // It has no states, and its phase has the verdicts.
    private static JobResult AsSimulation(JobResult found, JobResult own, WalkSettings walks, SimulationState? state) =>
        found with
        {
            States = null,
            Transitions = own.Transitions,
            Deadlocks = own.Deadlocks,
            Properties = own.Properties,
            Runs = own.Runs ?? state?.Runs ?? 0,
            Seed = walks.Seed,
        };

    // A comparison by a preorder runs as a check of one prop.
    private static JobResult AsComparison(JobResult check, Preorder preorder)
    {
        var verdict = check.Properties?[0];
        return check with
        {
            Properties = null,
            Preorder = preorder,
            Refines = verdict?.Holds,
            Initial = verdict?.Initial,
            Trace = verdict?.Trace,
            Loop = verdict?.Loop,
            Steps = verdict?.Steps,
            State = verdict?.State,
            Allowed = verdict?.Allowed,
            MoreAllowed = verdict?.MoreAllowed,
            Refuses = verdict?.Refuses,
            Diverges = verdict?.Loop is null ? null : true,
        };
    }
}
