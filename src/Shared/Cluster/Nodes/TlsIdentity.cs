using System.Security.Cryptography.X509Certificates;

namespace GlobalVars.Clustering.Nodes;

/// <summary>A node's own certificate, and the authority that signs those of its cluster.</summary>
internal sealed record TlsIdentity(X509Certificate2 Certificate, X509Certificate2Collection Authority)
{
    /// <summary>Trusts the given authority alone, and none of the system's.</summary>
    public static bool IsIssuedBy(X509Certificate2Collection authority, X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }
}
