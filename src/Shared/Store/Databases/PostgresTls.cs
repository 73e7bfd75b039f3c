using GlobalVars.Calculus;
using Npgsql;

namespace GlobalVars.Store.Databases;

/// <summary>Has Npgsql verify a server just where libpq would, and refuses what it cannot verify as well.</summary>
internal static class PostgresTls
{
    /// <summary>Stands in the place of a root certificate for the authorities that the system trusts.</summary>
    public const string SystemRoots = "system";

    /// <param name="hosts">Names, addresses, and the folders of sockets.</param>
    /// <exception cref="ModelException">libpq would refuse to connect, or check more than Npgsql can.</exception>
    public static void Apply(
        NpgsqlConnectionStringBuilder settings,
        Dictionary<string, string> parameters,
        string[] hosts,
        Func<string, string?> environment
    )
    {
        var folder = OperatingSystem.IsWindows()
            ? Path.Join(environment("APPDATA"), "postgresql")
            : Path.Join(environment("HOME"), ".postgresql");
        string? Usual(string name) => File.Exists(Path.Join(folder, name)) ? Path.Join(folder, name) : null;

        settings.RootCertificate ??= parameters.GetValueOrDefault("sslrootcert") ?? Usual("root.crt");
        if (settings.RootCertificate == SystemRoots)
        {
            Require(
                !parameters.ContainsKey("sslmode") || settings.SslMode == SslMode.VerifyFull,
                "sslrootcert=system needs sslmode=verify-full"
            );
            settings.SslMode = SslMode.VerifyFull;
        }

        // For libpq, "require" verifies the server as soon as there is an authority to verify it by.
        if (settings.SslMode == SslMode.Require && settings.RootCertificate is not null)
            settings.SslMode = SslMode.VerifyCA;

        if (hosts.Any(IsSocket))
            AllowForSockets(settings, hosts);
        if (settings.SslMode is not (SslMode.VerifyCA or SslMode.VerifyFull))
            return;

        Require(
            settings.RootCertificate is not null,
            $"this sslmode needs an authority to verify the server by: put it in {Path.Join(folder, "root.crt")}, "
                + "name its file in sslrootcert, or take sslrootcert=system with sslmode=verify-full"
        );
        Require(
            Usual("root.crl") is null,
            $"{Usual("root.crl")} may revoke the server's certificate, and revocation lists are not supported"
        );
    }

    private static bool IsSocket(string host) => host.StartsWith('@') || Path.IsPathRooted(host);

    // A socket never has TLS, whatever the mode, and never has GSSAPI's encryption.
    private static void AllowForSockets(NpgsqlConnectionStringBuilder settings, string[] hosts)
    {
        Require(
            settings.GssEncryptionMode != GssEncryptionMode.Require,
            "gssencmode=require is not possible over a socket"
        );

        var needsTls = settings.SslMode is SslMode.Require or SslMode.VerifyCA or SslMode.VerifyFull;
        Require(
            !needsTls || hosts.All(IsSocket),
            "an sslmode that requires TLS is not supported for sockets and other hosts in one list"
        );
        if (needsTls)
            settings.SslMode = SslMode.Disable;
    }

    private static void Require(bool rule, string otherwise)
    {
        if (!rule)
            throw new ModelException($"--store: {otherwise}");
    }
}
