using GlobalVars.Protocol.Ids;

namespace GlobalVars.Store.Journals;

/// <summary>The journal's persistence ids. They are part of the stored format.</summary>
internal static class StreamIds
{
    public const string Names = "name/";
    public const string Queue = "queue/";
    public const string Uploads = "upload/";

    public static string Job(string job) => $"job/{job}/";

    public static string Events(string job) => Job(job) + "events";

    /// <param name="replaced">How many programs the job has had before this one.</param>
    public static string Program(string job, int replaced = 0) =>
        Job(job) + (replaced == 0 ? "program" : $"program/{replaced}");

    /// <summary>The texts of its inputs. A job from an earlier version may have none.</summary>
    public static string Source(string job) => Job(job) + "source";

    /// <summary>A node writes to it once when it starts, and deletes it again.</summary>
    public static string Trial() => $"trial/{Guid.NewGuid():N}";

    public static string Cancel(string job) => Job(job) + "cancel";

    public static string Output(string job, int epoch) => $"{Job(job)}output/{epoch}";

    /// <summary>Everything that a finished job no longer needs.</summary>
    public static string Work(string job) => Job(job) + "work/";

    /// <summary>Followed by a place of checkpoints: a flag that the job may have objects there.</summary>
    public static string Places(string job) => Job(job) + "place/";

    public static string Input(string job, int side) => $"{Work(job)}input/{side}";

    public static string States(string job, CheckpointId id, ShardId shard) =>
        $"{Work(job)}states/{id.Epoch}/{id.Number}/{shard.Value}";

    public static string Snapshots(string job, CheckpointId id) => $"{Work(job)}snapshot/{id.Epoch}/{id.Number}/";

    public static string Snapshot(string job, CheckpointId id, ShardId shard) => $"{Snapshots(job, id)}{shard.Value}";
}
