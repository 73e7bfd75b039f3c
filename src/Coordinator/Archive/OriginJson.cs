using System.Text.Json.Serialization;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Archive;

/// <summary>A job's origin and its source texts, as the store holds them.</summary>
[JsonSerializable(typeof(JobOrigin))]
[JsonSerializable(typeof(FileList))]
internal sealed partial class OriginJson : JsonSerializerContext
{
    public static OriginJson Contract => field ??= new(StoredJson.NewOptions());
}
