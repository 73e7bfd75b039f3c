using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GlobalVars.Calculus;
using GlobalVars.Clustering.Nodes;

namespace GlobalVars.Cli.Commands;

/// <summary>Reads the token and the certificates that a command line names.</summary>
internal static class Credentials
{
    public static string? Token(Invocation run)
    {
        var token = run.Text(Flags.Token)?.Trim();
        var fitsInHeader = token is null || (token.Length > 0 && token.All(c => c is > ' ' and <= '~'));
        return fitsInHeader ? token : throw new ModelException("the token may hold only visible ASCII characters");
    }

    public static X509Certificate2Collection? Authority(Invocation run) =>
        run.Text(Flags.TlsCa) is { } path ? ReadPem(path, () => LoadAll(path)) : null;

    /// <summary>The node's own certificate, with its key, and any others in its file.</summary>
    public static CertificateChain? Certificate(Invocation run)
    {
        var path = run.Text(Flags.TlsCert);
        var keyPath = run.Text(Flags.TlsKey);
        if (path is not null)
            return ReadPem(path, () => LoadCertificate(path, keyPath));

        return keyPath is null ? null : throw new ModelException("--tls-key needs --tls-cert");
    }

    private static X509Certificate2Collection LoadAll(string path)
    {
        var all = new X509Certificate2Collection();
        all.ImportFromPemFile(path);
        return all.Count > 0 ? all : throw new CryptographicException("it holds no certificate");
    }

    // Through PKCS#12, because on Windows TLS cannot use a key that was read from PEM.
    private static CertificateChain LoadCertificate(string path, string? keyPath)
    {
        using var fromPem = X509Certificate2.CreateFromPemFile(path, keyPath);
        var bundle = fromPem.Export(X509ContentType.Pkcs12);
        var own = X509CertificateLoader.LoadPkcs12(bundle, password: null, X509KeyStorageFlags.Exportable);
        return new CertificateChain(own, [.. LoadAll(path).Skip(1)]);
    }

    private static T ReadPem<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new ModelException($"cannot read the PEM file: {e.Message}", path);
        }
    }
}
