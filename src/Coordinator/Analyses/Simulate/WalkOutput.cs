using System.Buffers;
using System.IO.Compression;
using System.Text.Encodings.Web;
using System.Text.Json;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Walks;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Analyses.Simulate;

/// <summary>Takes a job's walks again, and writes each to its output as a line of JSON.</summary>
internal sealed class WalkOutput(JobContext job, RandomWalker walker)
{
    private const int BufferBytes = 1 << 16;

    private readonly Replay _replay = new(job.Program);

    /// <summary>Returns the findings with the file's name added, unless the job writes none.</summary>
    public async Task<JobResult> WriteAsync(long runs, JobResult findings)
    {
        if (job.Epoch.Output is not { } output)
            return findings;

        job.Activity = new JobActivity("writing");
        await output.WriteAsync(stream => job.ComputeAsync(() => Write(runs, stream)), job.Epoch.Stopping);
        return findings with { Output = job.Definition.Output };
    }

    // Only a file that is whole gets the end that gzip checks for.
    private long Write(long runs, Stream file)
    {
        var gzip = FileNames.IsGzip(job.Definition.Output!)
            ? new GZipStream(file, CompressionLevel.Fastest, leaveOpen: true)
            : null;
        var lines = new BufferedStream(gzip ?? file, BufferBytes);
        var line = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(
            line,
            new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
        for (var run = 0L; run < runs; run++)
        {
            Write(run, json);
            json.Flush();
            lines.Write(line.WrittenSpan);
            lines.WriteByte((byte)'\n');
            line.ResetWrittenCount();
            json.Reset();
        }

        lines.Flush();
        gzip?.Dispose();
        return runs;
    }

    private void Write(long run, Utf8JsonWriter json)
    {
        var (taken, end) = walker.Record(run);
        var walk = job.Program.Graph.Unwrap(taken);
        json.WriteStartObject();
        json.WriteNumber("run", run);
        json.WriteString("end", end.Word());

        json.WriteStartArray("trace");
        walk.Labels.ForEach(label => json.WriteStringValue(job.Program.Labels.Spell(label)));
        json.WriteEndArray();

        json.WriteStartArray("states");
        foreach (var state in walk.States)
        {
            json.WriteStartObject();
            foreach (var (cell, value) in _replay.ValuesIn(state))
                json.WriteString(cell, value);

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
