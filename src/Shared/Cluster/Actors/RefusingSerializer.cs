using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace GlobalVars.Clustering.Actors;

/// <summary>Takes the number of a built-in serializer that would load whatever type a peer names.</summary>
internal abstract class RefusingSerializer(ExtendedActorSystem system, int identifier) : Serializer(system)
{
    public override int Identifier => identifier;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType()} is not a registered message.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("Only registered messages are read.");
}

internal sealed class NoJson : RefusingSerializer
{
    // Akka passes the settings of the serializer that this one replaces.
    public NoJson(ExtendedActorSystem system, Config settings)
        : base(system, identifier: 1) { }
}

internal sealed class NoProtobuf(ExtendedActorSystem system) : RefusingSerializer(system, identifier: 2);

internal sealed class NoDeployment(ExtendedActorSystem system) : RefusingSerializer(system, identifier: 3);
