using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>A job that is checked and compiled, or loaded from the store.</summary>
/// <param name="program">Null has it read from its bytes.</param>
internal sealed class PreparedJob(
    JobDefinition definition,
    JobSettings settings,
    byte[] programBytes,
    JobProgram? program = null
) : IDisposable
{
    private static readonly JobSettings DefaultSettings = new(MaxStates: null, MaxMemory: null, CheckpointSeconds: 60);

    public JobDefinition Definition { get; set; } = definition;

    public JobSettings Settings { get; set; } = settings;

    public byte[] ProgramBytes { get; } = programBytes;

    public JobProgram Program { get; } = program ?? JobProgram.FromBytes(programBytes);

    /// <summary>
    /// The edges of each <c>.aut</c> input, by side. A job that was loaded has them in the store instead.
    /// </summary>
    public Dictionary<int, Spool> Spools { get; init; } = [];

    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    public static PreparedJob From(JobRequest request, int defaultShards)
    {
        RequestRules.CheckJob(request);
        var settings = request.Over(DefaultSettings);
        RequestRules.CheckOptions(request);

        var spools = new Dictionary<int, Spool>();
        try
        {
            var compiler = new JobCompiler(request, spools);
            var program = compiler.Compile();
            var definition = Define(request, defaultShards, compiler.Note);
            return new PreparedJob(definition, settings, BytesOf(program, request), program) { Spools = spools };
        }
        catch
        {
            DisposeAll(spools);
            throw;
        }
    }

    public void Dispose() => DisposeAll(Spools);

    private static JobDefinition Define(JobRequest request, int defaultShards, string? note) =>
        new(
            Id: Guid.NewGuid().ToString("N"),
            Name: request.Job ?? JobNames.For(request.Inputs![0].Name),
            Kind: request.Command,
            Title: string.Join(", ", request.Inputs!.Select(input => Path.GetFileName(input.Name))),
            Shards: request.Shards ?? Math.Min(defaultShards, Limits.Shards),
            Output: request.Out,
            Created: DateTime.UtcNow,
            Note: note,
            DrawOnlyIfSmall: request.DrawOnlyIfSmall
        );

    private static byte[] BytesOf(JobProgram program, JobRequest request)
    {
        var bytes = program.ToBytes();
        return bytes.Length <= Limits.ProgramBytes
            ? bytes
            : throw new ModelException(
                $"the compiled job is larger than the limit of {Limits.ProgramBytes >> 20} MB",
                request.Inputs![0].Name
            );
    }

    private static void DisposeAll(Dictionary<int, Spool> spools)
    {
        foreach (var spool in spools.Values)
            spool.Dispose();
    }
}
