using System.CommandLine;
using OnlineEm.Cli.Commands;

namespace OnlineEm.Cli.Workers;

/// <summary>The flags by which a worker, or a command that trains on workers, gets into a cluster.</summary>
internal sealed class AccessFlags
{
    public Option<string?> Redis { get; } = Flags.Text(
        "--redis",
        "host:port",
        $"The Redis that lists the workers and keeps checkpoints. A password is read from {ClusterAccess.PasswordVariable}."
    );

    public Option<string?> Certificate { get; } = Flags.Text(
        "--certificate",
        Flags.FileValue,
        $"The cluster's .pfx file, for mutual TLS. A password is read from {ClusterCertificate.PasswordVariable}."
    );

    public ClusterAccess Open(ParseResult given) => new(given.GetValue(Redis)!, given.GetValue(Certificate));
}
