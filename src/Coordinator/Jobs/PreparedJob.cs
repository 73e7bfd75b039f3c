using GlobalVars.Calculus;
using GlobalVars.Calculus.Storage;
using GlobalVars.Coordinator.Output;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>A job that is checked and compiled, or loaded from the store.</summary>
internal sealed class PreparedJob(
    JobDefinition definition,
    JobSettings settings,
    byte[] programBytes,
    JobProgram? program = null
) : IDisposable
{
    public JobDefinition Definition { get; set; } = definition;

    public JobSettings Settings { get; set; } = settings;

    public byte[] ProgramBytes { get; } = programBytes;

    public JobProgram Program { get; } = program ?? JobProgram.FromBytes(programBytes);

    /// <summary>The edges of each <c>.aut</c> input, by side. A job that was loaded has them in the store instead.</summary>
    public Dictionary<int, Spool> Spools { get; init; } = [];

    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    public static PreparedJob From(JobRequest request, int defaultShards)
    {
        if (request.Inputs is not { Count: > 0 } inputs || inputs.Any(i => i?.Name is null))
            throw new ModelException("a job needs an input with a name");
        if (request.Job is { } name && !JobNames.IsValid(name))
            throw new ModelException(
                "--job: a name has 1 to 100 characters, none of them a slash or a control character, and does not start with a dot or a dash"
            );
        if (request.Shards is < 1 or > Limits.Shards)
            throw new ModelException($"--shards must be between 1 and the limit of {Limits.Shards}");
        GraphFormats.Of(request.Out);
        var settings = request.Over(new JobSettings(null, null, 60));
        var definition = new JobDefinition(
            Guid.NewGuid().ToString("N"),
            request.Job ?? JobNames.For(inputs[0].Name),
            request.Command,
            string.Join(", ", inputs.Select(i => Path.GetFileName(i.Name))),
            request.Shards ?? Math.Min(defaultShards, Limits.Shards),
            request.Out,
            DateTime.UtcNow,
            null,
            request.DrawOnlyIfSmall
        );
        var spools = new Dictionary<int, Spool>();
        try
        {
            var compiler = new JobCompiler(request, spools);
            var program = compiler.Compile();
            var bytes = program.ToBytes();
            if (bytes.Length > Limits.ProgramBytes)
                throw new ModelException(
                    $"the compiled job is larger than the limit of {Limits.ProgramBytes >> 20} MB",
                    inputs[0].Name
                );
            return new PreparedJob(definition with { Note = compiler.Note }, settings, bytes, program)
            {
                Spools = spools,
            };
        }
        catch
        {
            foreach (var spool in spools.Values)
                spool.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (var spool in Spools.Values)
            spool.Dispose();
    }
}

internal static class JobNames
{
    public static bool IsValid(string name) =>
        name.Length is > 0 and <= 100
        && name[0] is not ('.' or '-')
        && name.Trim() == name
        && !name.Any(c => c is '/' or '\\' || char.IsControl(c));

    public static string For(string input)
    {
        var stem = string.Concat(
                Path.GetFileNameWithoutExtension(input).Take(40).Select(c => char.IsLetterOrDigit(c) ? c : '-')
            )
            .Trim('-');
        return $"{(stem.Length == 0 ? "job" : stem)}-{Random.Shared.Next(1 << 24):x6}";
    }
}
