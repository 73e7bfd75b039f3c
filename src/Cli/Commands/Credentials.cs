using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GlobalVars.Calculus;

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
        run.Text(Flags.TlsCa) is { } path ? ReadPem(path, () => LoadAuthority(path)) : null;

    /// <summary>The node's own certificate, with its key.</summary>
    public static X509Certificate2? Certificate(Invocation run)
    {
        var path = run.Text(Flags.TlsCert);
        var keyPath = run.Text(Flags.TlsKey);
        if (path is not null)
            return ReadPem(path, () => LoadCertificate(path, keyPath));

        return keyPath is null ? null : throw new ModelException("--tls-key needs --tls-cert");
    }

    private static X509Certificate2Collection LoadAuthority(string path)
    {
        var authority = new X509Certificate2Collection();
        authority.ImportFromPemFile(path);
        return authority.Count > 0 ? authority : throw new CryptographicException("it holds no certificate");
    }

    // Through PKCS#12, because on Windows TLS cannot use a key that was read from PEM.
    private static X509Certificate2 LoadCertificate(string path, string? keyPath)
    {
        using var fromPem = X509Certificate2.CreateFromPemFile(path, keyPath);
        var bundle = fromPem.Export(X509ContentType.Pkcs12);
        return X509CertificateLoader.LoadPkcs12(bundle, password: null, X509KeyStorageFlags.Exportable);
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
