using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>MessagePack for messages between nodes. A manifest selects from a fixed list, and never names a type to load.</summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public static readonly IReadOnlyDictionary<string, Type> Types = new[]
    {
        typeof(StartShard),
        typeof(ShardStarted),
        typeof(MeetPeers),
        typeof(BeginRound),
        typeof(Batch),
        typeof(BatchAck),
        typeof(RoundDone),
        typeof(ShardFailed),
        typeof(Probe),
        typeof(ProbeReply),
        typeof(ReleaseShard),
        typeof(Nudge),
        typeof(AskProgress),
        typeof(ProgressReport),
    }.ToDictionary(type => type.Name);

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions.Standard.WithSecurity(
        MessagePackSecurity.UntrustedData
    );

    public override int Identifier => 7101;

    public override string Manifest(object o) =>
        Types.ContainsKey(o.GetType().Name)
            ? o.GetType().Name
            : throw new SerializationException($"{o.GetType()} is not a registered message.");

    public override byte[] ToBinary(object obj) => MessagePackSerializer.Serialize(obj.GetType(), obj, Options);

    public override object FromBinary(byte[] bytes, string manifest) =>
        Types.TryGetValue(manifest, out var type)
            ? MessagePackSerializer.Deserialize(type, bytes, Options)
                ?? throw new SerializationException("The message is empty.")
            : throw new SerializationException($"'{manifest}' is not a registered message.");
}
