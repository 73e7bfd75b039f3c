using Akka.Actor;
using Akka.Serialization;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Clustering.Actors;

/// <summary>Has Akka send our messages in the <see cref="WireFormat"/>.</summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public override int Identifier => 7101;

    public override string Manifest(object o) => WireFormat.NameOf(o);

    public override byte[] ToBinary(object obj) => WireFormat.Write(obj);

    public override object FromBinary(byte[] bytes, string manifest) => WireFormat.Read(manifest, bytes);
}
