using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>The JSON of the command line and of the API.</summary>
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
    public static JobJson Contract =>
        field ??= new(
            new JsonSerializerOptions(JsonSerializerDefaults.Web)
            {
                DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );
}
