using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using OnlineEm.Cli.Tables;
using Orleans.Connections.Security;

namespace OnlineEm.Cli.Workers;

/// <summary>Mutual TLS with one certificate, which every member holds. What the machine trusts plays no part.</summary>
internal static class ClusterCertificate
{
    public const string PasswordVariable = "ONLINEEM_CERTIFICATE_PASSWORD";

    public static X509Certificate2 Load(string path)
    {
        ByteSource.OpenFile(path).Dispose();
        X509Certificate2 certificate;
        try
        {
            certificate = X509CertificateLoader.LoadPkcs12FromFile(path, Environment.GetEnvironmentVariable(PasswordVariable));
        }
        catch (CryptographicException)
        {
            throw new InputException(
                $"'{path}' cannot be opened. It should be a certificate's .pfx file, with any password in {PasswordVariable}.");
        }

        string? problem =
            !certificate.HasPrivateKey ? "has no private key"
            : !IsCurrent(certificate)
                ? $"is valid only from {certificate.NotBefore:yyyy-MM-dd} to {certificate.NotAfter:yyyy-MM-dd}"
            : null;
        return problem is null
            ? certificate
            : throw new InputException($"The certificate '{path}' {problem}. Make a new one, and give it to the whole cluster.");
    }

    public static void Require(X509Certificate2 own, TlsOptions tls)
    {
        tls.LocalCertificate = own;
        tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (theirs, _, _) => theirs.RawDataMemory.Span.SequenceEqual(own.RawDataMemory.Span)
            && IsCurrent(own);
        tls.OnAuthenticateAsServer = (_, server) =>
            ((SslServerAuthenticationOptions)server.SslServerAuthenticationOptions).CertificateChainPolicy = Offline();
        tls.OnAuthenticateAsClient = (_, client) =>
        {
            client.TargetHost = "onlineem";
            ((SslClientAuthenticationOptions)client.SslClientAuthenticationOptions).CertificateChainPolicy = Offline();
        };
    }

    private static bool IsCurrent(X509Certificate2 certificate) =>
        certificate.NotBefore <= DateTime.Now && DateTime.Now <= certificate.NotAfter;

    // A stranger's certificate must not make this machine fetch the addresses that it names.
    private static X509ChainPolicy Offline() => new()
    {
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
        TrustMode = X509ChainTrustMode.CustomRootTrust,
    };
}
