using GlobalVars.Calculus;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Formats;
using GlobalVars.Coordinator.Checking;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Refining;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>The phases of each kind of job. Every phase skips what the job's state says is done.</summary>
internal static class Pipeline
{
    public static async Task<JobResult> RunAsync(JobContext job, IOutputTarget? output)
    {
        var format = GraphFormats.Of(job.Definition.Output);
        var mayOmit = format == GraphFormat.Svg && job.Definition.DrawOnlyIfSmall;
        JobResult Done() =>
            SoFar(job.Definition, job.State) with
            {
                Status = JobStatus.Done,
                Equivalence = job.Program.Equivalence,
            };
        async Task<JobResult> WriteAsync(long states, long transitions, Func<GraphWriter, Task> write)
        {
            if (output is null || (mayOmit && !SvgWriter.Fits(states, transitions)))
                return Done();
            await output.WriteAsync(stream => write(GraphFormats.Writer(format!.Value, stream, job.Program.Labels)));
            return Done() with { Output = job.Definition.Output };
        }

        await InputLoader.LoadAsync(job);
        switch (job.Definition.Kind)
        {
            case JobKind.Explore:
                await new Explorer(job).CompleteAsync(
                    format == GraphFormat.Svg && !mayOmit ? SvgWriter.MostStates : long.MaxValue
                );
                return await WriteAsync(
                    job.State.Exploration.States,
                    job.State.Exploration.Transitions,
                    new GraphExporter(job).WriteStateSpaceAsync
                );
            case JobKind.Check:
                await new Checker(job).RunAsync();
                return Done();
            case JobKind.Reduce:
                await new Explorer(job).CompleteAsync();
                var refinement = new Refinement(job);
                await refinement.RunAsync(untilApart: false);
                var quotient = await QuotientWriter.CountAsync(job, refinement);
                return await WriteAsync(quotient.States, quotient.Transitions, quotient.WriteAsync) with
                {
                    ReducedStates = quotient.States,
                    ReducedTransitions = quotient.Transitions,
                };
            default:
                await new Explorer(job).CompleteAsync();
                // A formula that first aligns the valuations looks deeper than the round in which the two sides part.
                var blocks = await new Refinement(job).RunAsync(
                    untilApart: job.Program.Seeds[1].SequenceEqual(job.Program.Seeds[^1])
                );
                return blocks[0] == blocks[1]
                    ? Done() with
                    {
                        Equivalent = true,
                    }
                    : await ExplainAsync(job, blocks, Done() with { Equivalent = false });
        }
    }

    /// <summary>What can be said of a job from its state alone. Where <c>set</c> edges may be among the steps, they are not counted.</summary>
    public static JobResult SoFar(JobDefinition definition, JobState state)
    {
        var (counts, isPlain) = (state.Exploration, definition.Kind is JobKind.Explore or JobKind.Reduce);
        return new JobResult
        {
            Job = definition.Name,
            Command = definition.Kind,
            Note = definition.Note,
            States = counts.States,
            Transitions = isPlain ? counts.Transitions : null,
            Deadlocks = isPlain ? counts.Deadlocks : null,
            Depth = isPlain ? counts.Depth : null,
            Properties = state.Check is null ? null : Checker.Results(state.Check),
        };
    }

    private static async Task<JobResult> ExplainAsync(JobContext job, long[] blocks, JobResult verdict)
    {
        job.Activity = new Activity("explaining");
        try
        {
            var branching = job.Program.Equivalence == Bisimilarity.Branching;
            return verdict with
            {
                Formula = await ShardedQuotient.UseAsync(job, quotient =>
                    new Distinguisher(quotient, new Vocabulary(job.Program), branching).Explain(
                        blocks[0],
                        blocks[1],
                        blocks[^1]
                    )
                ),
            };
        }
        catch (LimitException e)
        {
            return verdict with { Note = $"no formula is given: {e.Message}" };
        }
    }
}
