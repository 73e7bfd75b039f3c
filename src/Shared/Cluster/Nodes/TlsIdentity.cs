using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GlobalVars.Clustering.Nodes;

/// <summary>A certificate with its key, and those that lead from it towards an authority.</summary>
internal sealed record CertificateChain(X509Certificate2 Own, X509Certificate2Collection Intermediates);

/// <summary>A node's own certificate, and the authority that signs those of its cluster.</summary>
internal sealed record TlsIdentity(CertificateChain Certificate, X509Certificate2Collection Authority)
{
    /// <summary>Trusts the given authority alone, and none of the system's.</summary>
    /// <param name="intermediates">They may link the two, but are not trusted themselves.</param>
    public static bool IsIssuedBy(
        X509Certificate2Collection authority,
        X509Certificate2? peer,
        IEnumerable<X509Certificate2> intermediates
    )
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.ExtraStore.AddRange(intermediates.ToArray());
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }

    /// <summary>The certificates that a peer has sent along with its own.</summary>
    public static IEnumerable<X509Certificate2> SentIn(X509Chain? handshake) => handshake?.ChainPolicy.ExtraStore ?? [];

    public bool Admits(X509Certificate2? peer, X509Chain? handshake) =>
        IsIssuedBy(Authority, peer, [.. SentIn(handshake), .. Certificate.Intermediates]);

    /// <summary>
    /// Akka gives TLS one certificate alone, and .NET then sends the intermediates that it finds in the user's store
    /// of those. So they are put there, which makes nobody trust them. False if that store cannot be written.
    /// </summary>
    public bool TryOfferIntermediates()
    {
        try
        {
            using var store = new X509Store(StoreName.CertificateAuthority, StoreLocation.CurrentUser);
            foreach (var intermediate in Certificate.Intermediates)
            {
                store.Open(OpenFlags.ReadWrite);
                store.Add(intermediate);
            }

            return true;
        }
        catch (Exception e)
            when (e is CryptographicException or IOException or UnauthorizedAccessException or InvalidOperationException
            )
        {
            return false;
        }
    }
}
