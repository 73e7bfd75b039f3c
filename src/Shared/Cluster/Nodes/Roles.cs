using System.Text;
using Akka.Cluster;

namespace GlobalVars.Clustering.Nodes;

/// <summary>
/// What a member's roles say about it. They are the one thing that Akka tells every node of every other.
/// </summary>
internal static class Roles
{
    public const string Coordinator = "coordinator";
    public const string Worker = "worker";

    private const string ProtocolPrefix = "protocol-";
    private const string CoresPrefix = "cores-";
    private const string MemoryPrefix = "memory-";
    private const string CheckpointsPrefix = "checkpoints-";

    public static string[] Of(NodeSettings node) =>
        [
            node.Role,
            $"{ProtocolPrefix}{node.Protocol}",
            $"{CoresPrefix}{Environment.ProcessorCount}",
            $"{MemoryPrefix}{node.MaxMemory}",
            CheckpointsPrefix + Convert.ToHexString(Encoding.UTF8.GetBytes(node.Checkpoints ?? "")),
        ];

    public static int Protocol(this Member member) => (int)NumberAfter(ProtocolPrefix, member);

    public static int Cores(this Member member) => (int)NumberAfter(CoresPrefix, member);

    public static long? MaxMemory(this Member member) =>
        NumberAfter(MemoryPrefix, member) is > 0 and var bytes ? bytes : null;

    public static string? Checkpoints(this Member member) =>
        After(CheckpointsPrefix, member) is [_, ..] hex ? Encoding.UTF8.GetString(Convert.FromHexString(hex)) : null;

    public static bool IsWorkerThatIsUp(this Member member) =>
        member.HasRole(Worker) && member.Status == MemberStatus.Up;

    public static string Endpoint(this Member member) => $"{member.Address.Host}:{member.Address.Port}";

    /// <summary>Differs between two lives of a node at one address.</summary>
    public static string WorkerId(this Member member) => $"{member.Endpoint()}#{member.UniqueAddress.Uid:x}";

    public static string EndpointOf(string workerId) => workerId.Split('#')[0];

    // Zero if it has no such role.
    private static long NumberAfter(string prefix, Member member) =>
        long.TryParse(After(prefix, member), out var number) ? number : 0;

    private static string? After(string prefix, Member member) =>
        member.Roles.FirstOrDefault(role => role.StartsWith(prefix, StringComparison.Ordinal))?[prefix.Length..];
}
