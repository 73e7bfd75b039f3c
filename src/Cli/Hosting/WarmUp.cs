using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Worker;

namespace GlobalVars.Cli.Hosting;

/// <summary>Has a node that has just started do what its first job would otherwise wait for.</summary>
internal static class WarmUp
{
    private const string Model = """
        var n[0..7]: 0..3 = 0;
        proc Count(i: 0..7) = assign(n[i], (n[i] + 1) mod 4).Count(i);
        init par i: 0..7 . Count(i);
        """;

    /// <summary>It runs beside the node, which does not depend on it.</summary>
    public static void Start(Action rehearse) =>
        _ = DeepStack.RunAsync(() =>
        {
            WireFormat.Prepare();
            rehearse();
            return true;
        });

    public static void Shards()
    {
        using var job = Compile();
        Rehearsal.Run(ProgramFormat.FromBytes(job.ProgramBytes), AnalysisRegistry.OnShards);
    }

    public static void Jobs(EventStore store)
    {
        using var job = Compile();
        StoreAsync(store, job).GetAwaiter().GetResult();
        ResultJson.Write(new JobResult());
    }

    private static PreparedJob Compile() =>
        PreparedJob.From(
            new JobRequest { Command = JobKind.Explore, Inputs = [new JobInput("warm-up", Model)] },
            defaultShards: 1
        );

    private static async Task StoreAsync(EventStore store, PreparedJob job)
    {
        try
        {
            var stream = StreamIds.Trial();
            await store.AppendAsync(stream, sequence: 1, new JobCreated(job.Definition, job.Settings));
            await store.ReadAsync(stream);
            await store.DeleteAsync(stream);
        }
        catch (StoreException)
        {
            // The node reports that itself, and waits for the store.
        }
    }
}
