using System.Text.Json.Serialization;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Simulating;

namespace GlobalVars.Coordinator.Http;

/// <summary>The JSON of the command line and of the API.</summary>
[JsonSerializable(typeof(JobResult))]
[JsonSerializable(typeof(JobRequest))]
[JsonSerializable(typeof(RunRequest))]
[JsonSerializable(typeof(ModelRequest))]
[JsonSerializable(typeof(FileList))]
[JsonSerializable(typeof(Outline))]
[JsonSerializable(typeof(SimulationRequest))]
[JsonSerializable(typeof(Simulation))]
[JsonSerializable(typeof(EditorView))]
[JsonSerializable(typeof(GraphRequest))]
[JsonSerializable(typeof(ModelGraph))]
[JsonSerializable(typeof(JobList))]
[JsonSerializable(typeof(UploadView))]
[JsonSerializable(typeof(ClusterView))]
internal sealed partial class JobJson : JsonSerializerContext
{
    public static JobJson Contract => field ??= new(StoredJson.NewOptions());
}
