using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Event;
using Akka.Remote.Transport.DotNetty;
using Akka.Serialization;
using Microsoft.Extensions.Logging;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace GlobalVars.Protocol.Hosting;

/// <summary>Makes the actor system of a cluster node.</summary>
internal static class ClusterSetup
{
    public static ActorSystem Create(NodeSettings node, ILogger logger)
    {
        var refuse = $"\"{typeof(ClusterSetup).FullName}+{{0}}, GlobalVars.Protocol\"";
        var config = ConfigurationFactory
            .ParseString(
                $$"""
                akka {
                  loglevel = {{(logger.IsEnabled(LogLevel.Debug) ? "INFO" : "WARNING")}}
                  actor.provider = cluster
                  actor.serializers {
                    json = {{refuse.Replace("{0}", nameof(NoJson), StringComparison.Ordinal)}}
                    proto = {{refuse.Replace("{0}", nameof(NoProtobuf), StringComparison.Ordinal)}}
                    daemon-create = {{refuse.Replace("{0}", nameof(NoDeployment), StringComparison.Ordinal)}}
                  }
                  remote {
                    log-remote-lifecycle-events = off
                    retry-gate-closed-for = 1s
                    flush-wait-on-shutdown = 500ms
                    dot-netty.tcp {
                      hostname = "{{node.Listen.Host.Trim('[', ']')}}"
                      port = {{node.Listen.Port}}
                      public-hostname = "{{node.Advertised.Host.Trim('[', ']')}}"
                      public-port = {{node.Advertised.Port}}
                      enable-ssl = {{(node.Tls is null ? "off" : "on")}}
                      # Above the largest program and record. A larger frame would be dropped without a word.
                      maximum-frame-size = 67108864b
                      send-buffer-size = 0b
                      receive-buffer-size = 0b
                      connection-timeout = 5s
                    }
                  }
                  cluster {
                    roles = [{{string.Join(", ", Roles.Of(node))}}]
                    seed-node-timeout = 2s
                    retry-unsuccessful-join-after = 2s
                    gossip-interval = 500ms
                    leader-actions-interval = 250ms
                    allow-weakly-up-members = off
                    failure-detector.acceptable-heartbeat-pause = 5s
                    downing-provider-class = "Akka.Cluster.SBR.SplitBrainResolverProvider, Akka.Cluster"
                    split-brain-resolver { active-strategy = keep-majority, stable-after = 4s, down-all-when-unstable = 10s }
                    # Short, since epochs and not this margin keep two lives of a job apart.
                    down-removal-margin = 1s
                    singleton.role = {{Roles.Coordinator}}
                    singleton-proxy { role = {{Roles.Coordinator}}, buffer-size = 0, singleton-identification-interval = 250ms, log-singleton-identification-failure = off }
                    sharding {
                      role = {{Roles.Worker}}
                      state-store-mode = ddata
                      passivate-idle-entity-after = off
                      retry-interval = 500ms
                      distributed-data.durable.keys = []
                    }
                  }
                }
                """
            )
            .WithFallback(AkkaSetup.Common)
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig())
            .WithFallback(Akka.DistributedData.DistributedData.DefaultConfig());
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config));
        if (node.Tls is { } tls)
            setup = setup.And(
                new DotNettySslSetup(tls.Certificate, false, true, (peer, _, name, _, _) =>
                    Admit(tls, peer, name, logger)
                )
            );
        var system = ActorSystem.Create(AkkaSetup.SystemName, setup);
        system.EventStream.Subscribe(system.ActorOf(Props.Create(() => new LogForwarder(logger))), typeof(LogEvent));
        return system;
    }

    private static bool Admit(
        TlsIdentity tls,
        System.Security.Cryptography.X509Certificates.X509Certificate2? peer,
        string name,
        ILogger logger
    )
    {
        if (TlsIdentity.IsIssuedBy(tls.Authority, peer))
            return true;
        logger.Warn(
            $"refused the node at {name}: its certificate is not from this cluster's authority, or has expired"
        );
        return false;
    }

    // Akka's own messages are mostly about failures that a node recovers from by itself, so they are detail.
    private sealed class LogForwarder(ILogger logger) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is LogEvent e)
                logger.Detail($"{e.LogSource}: {e.Message} {e.Cause}");
        }
    }

    /// <summary>Takes the number of a built-in serializer that would load whatever type a peer names.</summary>
    internal abstract class Refusing(ExtendedActorSystem system, int identifier) : Serializer(system)
    {
        public override int Identifier => identifier;

        public override bool IncludeManifest => false;

        public override byte[] ToBinary(object obj) =>
            throw new SerializationException($"{obj.GetType()} is not a registered message.");

        public override object FromBinary(byte[] bytes, Type type) =>
            throw new SerializationException("Only registered messages are read.");
    }

    internal sealed class NoJson : Refusing
    {
        // Akka passes the settings of the serializer that this one replaces.
        public NoJson(ExtendedActorSystem system, Config settings)
            : base(system, 1) { }
    }

    internal sealed class NoProtobuf(ExtendedActorSystem system) : Refusing(system, 2);

    internal sealed class NoDeployment(ExtendedActorSystem system) : Refusing(system, 3);
}
