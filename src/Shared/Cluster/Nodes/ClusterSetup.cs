using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.DistributedData;
using Akka.Event;
using Akka.Remote.Transport.DotNetty;
using GlobalVars.Clustering.Actors;
using Microsoft.Extensions.Logging;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace GlobalVars.Clustering.Nodes;

/// <summary>Makes the actor system of a cluster node.</summary>
internal static class ClusterSetup
{
    public static ActorSystem Create(NodeSettings node, ILogger logger)
    {
        var config = Own(node, logger)
            .WithFallback(AkkaSetup.Common)
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig())
            .WithFallback(DistributedData.DefaultConfig());
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config));
        if (node.Tls is { } tls)
            setup = setup.And(MutualTls(tls, logger));

        var system = ActorSystem.Create(AkkaSetup.SystemName, setup);
        var forwarder = system.ActorOf(Props.Create(() => new LogForwarder(logger)));
        system.EventStream.Subscribe(forwarder, typeof(LogEvent));
        return system;
    }

    private static Config Own(NodeSettings node, ILogger logger) =>
        ConfigurationFactory.ParseString(
            $$"""
            akka {
              loglevel = {{(logger.IsEnabled(LogLevel.Debug) ? "INFO" : "WARNING")}}
              actor.provider = cluster
              actor.serializers {
                proto = "{{AkkaSetup.NameOf(typeof(NoProtobuf))}}"
                daemon-create = "{{AkkaSetup.NameOf(typeof(NoDeployment))}}"
              }
              remote {
                log-remote-lifecycle-events = off
                retry-gate-closed-for = 1s
                flush-wait-on-shutdown = 500ms
                dot-netty.tcp {
                  hostname = "{{node.Listen.BareHost}}"
                  port = {{node.Listen.Port}}
                  public-hostname = "{{node.Advertised.BareHost}}"
                  public-port = {{node.Advertised.Port}}
                  enable-ssl = {{(node.Tls is null ? "off" : "on")}}
                  # A larger frame would be dropped without a word, so senders cut their messages up well below it.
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
                failure-detector.heartbeat-interval = {{Math.Min(1000, node.SecondsToLoss * 100)}}ms
                failure-detector.acceptable-heartbeat-pause = {{node.SecondsToLoss * 500}}ms
                downing-provider-class = "Akka.Cluster.SBR.SplitBrainResolverProvider, Akka.Cluster"
                split-brain-resolver {
                  active-strategy = keep-majority
                  stable-after = {{node.SecondsToLoss * 400}}ms
                  down-all-when-unstable = {{Math.Max(10, node.SecondsToLoss)}}s
                }
                # Short, since epochs and not this margin keep two lives of a job apart.
                down-removal-margin = 1s
                singleton.role = {{Roles.Coordinator}}
                singleton-proxy {
                  role = {{Roles.Coordinator}}
                  buffer-size = 0
                  singleton-identification-interval = 250ms
                  log-singleton-identification-failure = off
                }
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
        );

    private static DotNettySslSetup MutualTls(TlsIdentity tls, ILogger logger)
    {
        if (!tls.TryOfferIntermediates())
        {
            logger.Warn(
                "the intermediates in --tls-cert cannot be sent without a home folder to write to, "
                    + "so every node needs them in its own --tls-cert or --tls-ca"
            );
        }

        bool Admits(X509Certificate2? peer, X509Chain? handshake, string name)
        {
            if (tls.Admits(peer, handshake))
                return true;

            logger.Warn(
                $"refused the node at {name}: its certificate is not from this cluster's authority, or has expired"
            );
            return false;
        }

        return new DotNettySslSetup(
            tls.Certificate.Own,
            suppressValidation: false,
            requireMutualAuthentication: true,
            (peer, handshake, name, _, _) => Admits(peer, handshake, name)
        );
    }

    // Akka's own messages are mostly about failures that a node recovers from by itself, so they are detail.
    private sealed class LogForwarder(ILogger logger) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is LogEvent entry)
                logger.Detail($"{entry.LogSource}: {entry.Message} {entry.Cause}");
        }
    }
}
