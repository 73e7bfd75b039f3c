using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>A job that is checked and compiled, or loaded from the store.</summary>
/// <param name="programBytes">Null has them written when they are needed.</param>
internal sealed class PreparedJob(
    JobDefinition definition,
    JobSettings settings,
    JobProgram program,
    byte[]? programBytes = null
) : IDisposable
{
    private static readonly JobSettings DefaultSettings = new(MaxStates: null, MaxMemory: null, CheckpointSeconds: 60);

    public JobDefinition Definition { get; set; } = definition;

    public JobSettings Settings { get; set; } = settings;

    public JobProgram Program { get; } = program;

    /// <summary>For the store and for other processes. A short local job needs them for neither.</summary>
    public byte[] ProgramBytes => programBytes ??= Program.ToBytes();

    /// <summary>
    /// The edges of each <c>.aut</c> input, by side. A job that was loaded has them in the store instead.
    /// </summary>
    public Dictionary<int, Spool> Spools { get; init; } = [];

    /// <summary>Like the sources, it is here only for a new job to be stored with.</summary>
    public JobOrigin? Origin { get; private init; }

    public List<TextFile> Sources { get; private init; } = [];

    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    /// <param name="scratchFolder">Null for the usual place.</param>
    public static PreparedJob From(JobRequest request, int defaultShards, string? scratchFolder = null)
    {
        RequestRules.CheckJob(request);
        var settings = request.Over(DefaultSettings);
        request = request with { Inputs = [.. request.Inputs!.Select(input => input.Identified())] };
        RequestRules.CheckOptions(request);

        var spools = new Dictionary<int, Spool>();
        try
        {
            var compiler = new JobCompiler(request, spools, scratchFolder);
            var program = compiler.Compile();
            var definition = Define(request, defaultShards, compiler, program);
            return new PreparedJob(definition, settings, program)
            {
                Spools = spools,
                Origin = compiler.Origin,
                Sources = compiler.Sources,
            };
        }
        catch
        {
            DisposeAll(spools);
            throw;
        }
    }

    /// <exception cref="ModelException">The program is too large to send to workers.</exception>
    public void CheckSize()
    {
        if (ProgramBytes.Length > Limits.ProgramBytes)
            throw new ModelException(
                $"the compiled job is larger than the limit of {Limits.ProgramBytes >> 20} MB",
                Definition.Title
            );
    }

    public void Dispose() => DisposeAll(Spools);

    private static JobDefinition Define(
        JobRequest request,
        int defaultShards,
        JobCompiler compiler,
        JobProgram program
    ) =>
        new(
            Id: Guid.NewGuid().ToString("N"),
            Name: request.Job ?? JobNames.For(request.Inputs![0].Name),
            Kind: request.Command,
            Title: string.Join(", ", request.Inputs!.Select(input => Path.GetFileName(input.Name))),
            Shards: request.Shards ?? Math.Min(defaultShards, Limits.Shards),
            Output: request.Out,
            Created: DateTime.UtcNow,
            Note: compiler.Note,
            DrawOnlyIfSmall: request.DrawOnlyIfSmall || request.AutIfLarge,
            Warnings: Findings.Stored(compiler.Warnings),
            Encoding: program.Encoding?.Word(),
            StateBits: program.Encoding is null ? null : program.StateBits,
            Por: request.Por,
            Symmetry: request.Symmetry,
            SuitsSymmetry: compiler.SuitsSymmetry,
            OutTau: request.OutTau,
            Preorder: request.Preorder?.Word(),
            Walks: request.Command == JobKind.Simulate ? WalkDefaults.Over(request) : null,
            AutIfLarge: request.AutIfLarge
        );

    private static void DisposeAll(Dictionary<int, Spool> spools)
    {
        foreach (var spool in spools.Values)
            spool.Dispose();
    }
}
