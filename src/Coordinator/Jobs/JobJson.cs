using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>The JSON of the command line and of the API. It is generated at build time, to keep start-up short.</summary>
[JsonSerializable(typeof(JobResult))]
[JsonSerializable(typeof(JobRequest))]
[JsonSerializable(typeof(RunRequest))]
[JsonSerializable(typeof(ModelRequest))]
[JsonSerializable(typeof(FileList))]
[JsonSerializable(typeof(Http.Outline))]
[JsonSerializable(typeof(Evidence.SimulationRequest))]
[JsonSerializable(typeof(Evidence.Simulation))]
[JsonSerializable(typeof(JobList))]
[JsonSerializable(typeof(UploadView))]
[JsonSerializable(typeof(Hosting.ClusterView))]
[JsonSerializable(typeof(Dictionary<string, JobProgress>))]
internal sealed partial class JobJson : JsonSerializerContext
{
    public static JobJson Contract => field ??= new(new JsonSerializerOptions(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new JsonStringEnumConverter<JobKind>(JsonNamingPolicy.CamelCase, allowIntegerValues: false),
            new JsonStringEnumConverter<Calculus.Equivalence.Bisimilarity>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new JsonStringEnumConverter<JobStatus>(JsonNamingPolicy.CamelCase, allowIntegerValues: false),
        },
    });
}
