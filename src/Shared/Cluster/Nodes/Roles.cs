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

    public static string[] Of(NodeSettings node) =>
        [
            node.Role,
            $"{ProtocolPrefix}{node.Protocol}",
            $"{CoresPrefix}{Environment.ProcessorCount}",
            $"{MemoryPrefix}{node.MaxMemory}",
        ];

    public static int Protocol(this Member member) => (int)NumberAfter(ProtocolPrefix, member);

    public static int Cores(this Member member) => (int)NumberAfter(CoresPrefix, member);

    public static long? MaxMemory(this Member member) =>
        NumberAfter(MemoryPrefix, member) is > 0 and var bytes ? bytes : null;

    public static bool IsWorkerThatIsUp(this Member member) =>
        member.HasRole(Worker) && member.Status == MemberStatus.Up;

    public static string Endpoint(this Member member) => $"{member.Address.Host}:{member.Address.Port}";

    /// <summary>Differs between two lives of a node at one address.</summary>
    public static string WorkerId(this Member member) => $"{member.Endpoint()}#{member.UniqueAddress.Uid:x}";

    public static string EndpointOf(string workerId) => workerId.Split('#')[0];

    // Zero if it has no such role.
    private static long NumberAfter(string prefix, Member member)
    {
        var role = member.Roles.FirstOrDefault(role => role.StartsWith(prefix, StringComparison.Ordinal));
        return role is not null && long.TryParse(role.AsSpan(prefix.Length), out var number) ? number : 0;
    }
}
