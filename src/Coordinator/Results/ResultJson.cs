using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace GlobalVars.Coordinator.Results;

/// <summary>
/// Writes a result exactly as <see cref="StoredJson"/> does, but by generated code alone. Building the metadata that
/// reading needs would add a fifth to the time of a small job.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Serialization,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(JobResult))]
internal sealed partial class ResultJson : JsonSerializerContext
{
    public static string Write(JobResult result)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using var writer = new Utf8JsonWriter(
            bytes,
            new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
        JsonSerializer.Serialize(writer, result, Default.JobResult);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }
}
