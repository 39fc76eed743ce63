using System.CommandLine;
using System.Net;
using OnlineEm.Cli.Commands;

namespace OnlineEm.Cli.Workers;

internal sealed class WorkerCommand : ToolCommand
{
    private const int UsualPort = 11111;

    private readonly Option<string?> _data = Flags.Text("--data", "folder", "The folder of tables. Nothing outside it is read.");
    private readonly AccessFlags _access = new();
    private readonly Option<IPAddress?> _address = Flags.Parsed(
        "--address",
        "ip",
        "This machine's address, at which the others reach it. The default is 127.0.0.1.",
        "one IP address of this machine, such as 10.0.0.5",
        text => IPAddress.TryParse(text, out IPAddress? one) && !one.Equals(IPAddress.Any) && !one.Equals(IPAddress.IPv6Any)
            ? one
            : null
    );
    private readonly Option<int?> _port =
        Flags.Number("--port", $"The first of the worker's two ports. The default is {UsualPort}.", 1, 65534);
    private readonly Option<bool> _noTls =
        Flags.Switch("--no-tls", "Listen beyond loopback with no certificate. Whoever reaches the ports can read every row.");
    private readonly Option<int?> _threads = Flags.Threads(),
        _memory = Flags.Number("--memory", "The MiB of rows to keep while a job runs. The default is 1024.", 0, 1 << 24);

    public WorkerCommand()
        : base("worker", "Offer a folder's tables to fit and cluster on other machines, until Ctrl+C.")
    {
        _data.Required = _access.Redis.Required = true;
        Flags.Exclude(_noTls, _access.Certificate);
        AddAll(_data, _access.Redis, _address, _port, _access.Certificate, _noTls, _threads, _memory);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        IPAddress address = given.GetValue(_address) ?? IPAddress.Loopback;
        if (!IPAddress.IsLoopback(address) && given.GetValue(_access.Certificate) is null && !given.GetValue(_noTls))
        {
            throw InputException.Usage(
                $"Whoever reaches {address} could read every row. Pass --certificate for mutual TLS or, on a network that you "
                    + "trust, --no-tls."
            );
        }

        var folder = new DataFolder(given.GetValue(_data)!);
        var resources = new WorkerResources(given.GetValue(_threads), (long?)given.GetValue(_memory) << 20);
        using ClusterAccess access = _access.Open(given);
        Worker.RunAsync(folder, access, new IPEndPoint(address, given.GetValue(_port) ?? UsualPort), resources, cancellation)
            .GetAwaiter()
            .GetResult();
    }
}
