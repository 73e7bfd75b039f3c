using Akka.Actor;
using Akka.Configuration;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Journals;

namespace GlobalVars.Clustering.Actors;

/// <summary>
/// The Akka settings that every process shares. By themselves they give a local system, which opens no socket.
/// </summary>
internal static class AkkaSetup
{
    public const string SystemName = "gvc";

    // Nothing is sent as JSON, and making the serializer for it would slow every start.
    public static Config Common =>
        ConfigurationFactory.ParseString(
            $$"""
            {{QuietAkka.Settings}}
            akka.actor {
              serializers.json = "{{NameOf(typeof(NoJson))}}"
              serializers.gvc = "{{NameOf(typeof(WireSerializer))}}"
              serialization-bindings."{{NameOf(typeof(IWireMessage))}}" = gvc
            }
            {{KernelExecutor.Dispatcher}} {
              type = Dispatcher
              executor = "{{NameOf(typeof(KernelExecutor))}}"
              throughput = 16
            }
            """
        );

    /// <summary>A type as Akka's settings name it.</summary>
    public static string NameOf(Type type) => $"{type.FullName}, {type.Assembly.GetName().Name}";

    public static ActorSystem NewLocalSystem() => ActorSystem.Create(SystemName, Common);
}
