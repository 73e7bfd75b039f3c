using Akka.Configuration;

namespace GlobalVars.Protocol.Hosting;

/// <summary>The Akka settings that every process shares. By themselves they give a local system, which opens no socket.</summary>
internal static class AkkaSetup
{
    public const string SystemName = "gvc";

    public static Config Common =>
        ConfigurationFactory.ParseString(
            $$"""
            akka {
              loggers = []
              loglevel = OFF
              stdout-loglevel = OFF
              log-dead-letters = off
              coordinated-shutdown.run-by-actor-system-terminate = off
              coordinated-shutdown.run-by-clr-shutdown-hook = off
              actor {
                serializers.gvc = "GlobalVars.Protocol.Messages.WireSerializer, GlobalVars.Protocol"
                serialization-bindings."GlobalVars.Protocol.Messages.IWireMessage, GlobalVars.Protocol" = gvc
                serialization-settings.allow-unregistered-types = false
              }
            }
            {{KernelExecutor.Dispatcher}} {
              type = Dispatcher
              executor = "GlobalVars.Protocol.Hosting.KernelExecutor, GlobalVars.Protocol"
              throughput = 16
            }
            """
        );
}
