using System.Text.Json;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Results;

/// <summary>What can be said of a job from its state alone, whether or not it is running.</summary>
internal static class Findings
{
    public static JobResult SoFar(JobDefinition definition, JobState state) => new JobResult().With(definition, state);

    /// <summary>A result with the job's name, counts and verdicts put in.</summary>
    public static JobResult With(this JobResult result, JobDefinition definition, JobState state)
    {
        // The graph of a check or a comparison may have edges for set, which are no transitions.
        var plain = definition.Kind is JobKind.Explore or JobKind.Reduce ? state.Exploration : null;
        return result with
        {
            Job = definition.Name,
            Command = definition.Kind,
            Note = result.Note ?? definition.Note,
            States = state.Exploration.States,
            Transitions = plain?.Transitions,
            Deadlocks = plain?.Deadlocks,
            Depth = plain?.Depth,
            Properties = state.Check is null ? null : Verdicts(state.Check),
        };
    }

    public static List<PropertyResult> Verdicts(CheckState state) =>
        [
            .. state.Properties.Select(property =>
                JsonSerializer.Deserialize(property.Result, StoredJson.Contract.PropertyResult)!
            ),
        ];

    /// <summary>As <see cref="PropertyState.Result"/> holds it.</summary>
    public static string Stored(PropertyResult verdict) =>
        JsonSerializer.Serialize(verdict, StoredJson.Contract.PropertyResult);
}
