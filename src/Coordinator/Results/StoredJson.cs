using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using GlobalVars.Calculus;

namespace GlobalVars.Coordinator.Results;

/// <summary>
/// Results as the store holds them, and progress as coordinators pass it on. It is the JSON of the API.
/// </summary>
[JsonSerializable(typeof(JobResult))]
[JsonSerializable(typeof(List<Diagnostic>))]
[JsonSerializable(typeof(Dictionary<string, JobProgress>))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    public static StoredJson Contract => field ??= new(NewOptions());

    /// <summary>Each context needs options of its own.</summary>
    public static JsonSerializerOptions NewOptions() =>
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
}
