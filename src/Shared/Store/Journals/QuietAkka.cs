using Akka.Configuration;

namespace GlobalVars.Store.Journals;

/// <summary>The settings under every actor system of ours: it prints nothing, and leaves shutting down to us.</summary>
internal static class QuietAkka
{
    public const string Settings = """
        akka {
          loggers = []
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          coordinated-shutdown.run-by-actor-system-terminate = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          actor.serialization-settings.allow-unregistered-types = false
        }
        """;

    public static Config Config => ConfigurationFactory.ParseString(Settings);
}
