using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Coordinator.Phases;

/// <summary>The phases of each kind of job. Every phase skips what the job's state says is done.</summary>
internal static class Pipeline
{
    public static async Task<JobResult> RunAsync(JobContext job, IOutputTarget? output)
    {
        var format = GraphFormats.Of(job.Definition.Output);
        await new Explorer(job).CompleteAsync(format == GraphFormat.Svg ? SvgWriter.MostStates : long.MaxValue);
        if (output is not null)
            await output.WriteAsync(stream => new GraphExporter(job).WriteStateSpaceAsync(GraphFormats.Writer(format!.Value, stream, job.Program.System.Labels)));
        return SoFar(job.Definition, job.State) with { Status = JobStatus.Done, Output = job.Definition.Output };
    }

    /// <summary>What can be said of a job from its state alone.</summary>
    public static JobResult SoFar(Protocol.Events.JobDefinition definition, Protocol.Events.JobState state) => new()
    {
        Job = definition.Name,
        Command = definition.Kind,
        States = state.Exploration.States,
        Transitions = state.Exploration.Transitions,
        Deadlocks = state.Exploration.Deadlocks,
        Depth = state.Exploration.Depth,
    };
}
