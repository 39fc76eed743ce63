using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using StackExchange.Redis;

namespace OnlineEm.Cli.Tests;

/// <summary>Workers as real processes, with a real Redis and TLS. They start slowly, so one test does it all.</summary>
public sealed class WorkerClusterTests : ToolTestBase
{
    // A database and a user of the test's own, so that the password matters and other tests' keys are not in the way.
    private const int Database = 1;
    private const string User = "onlineem-worker-test";

    private static readonly string RedisPort = Environment.GetEnvironmentVariable("ONLINEEM_REDIS_PORT");
    private static readonly string[] BatchEm = ["--start", "start.zip", "--algorithm", "batch", "--max-passes", "300"];

    private readonly List<RunningTool> _tools = [];
    private readonly Dictionary<string, string> _secrets = new()
    {
        ["ONLINEEM_REDIS_PASSWORD"] = Guid.NewGuid().ToString(),
        ["ONLINEEM_CERTIFICATE_PASSWORD"] = Guid.NewGuid().ToString(),
    };

    [RedisFact]
    public void Two_workers_give_the_local_model_whichever_is_killed_and_refuse_strangers()
    {
        using var redis = ConnectionMultiplexer.Connect($"127.0.0.1:{RedisPort},allowAdmin=true");
        IDatabase database = redis.GetDatabase(Database);
        database.Execute("ACL", "SETUSER", User, "reset", "on", $">{_secrets["ONLINEEM_REDIS_PASSWORD"]}", "~*", "&*", "+@all");
        RedisKey[] Keys(string pattern) => (RedisKey[])database.Execute("KEYS", pattern);
        try
        {
            FollowCluster(() => Keys("onlineem/state/*").Length > 0, () => database.KeyDelete(Keys("onlineem/*")));
        }
        finally
        {
            _tools.ForEach(tool => tool.Dispose());
            database.KeyDelete(Keys("onlineem/*"));
            database.Execute("ACL", "DELUSER", User);
        }
    }

    private void FollowCluster(Func<bool> hasCheckpoint, Action emptyRedis)
    {
        SaveTables();
        using X509Certificate2 ours = SaveCertificate("cluster.pfx"), theirs = SaveCertificate("other.pfx");
        int[] ports = FreePortPairs();
        RunningTool StartWorker(int i) => InCluster("worker", "--data", $"folder{i}", "--port", $"{ports[i]}");
        RunningTool[] workers = [StartWorker(0), StartWorker(1)];
        Run("fit", "joined.csv", "-k", "3", "--algorithm", "batch", "--max-passes", "1", "-o", "start.zip");
        Run(["fit", "joined.csv", .. BatchEm, "--double-precision", "-o", "local.zip"]);
        Array.ForEach(workers, worker => worker.WaitFor("with mutual TLS"));

        foreach (int port in new[] { ports[0], ports[0] + 1 })
        {
            Assert.Equal([true, false, false], new[] { ours, theirs, null }.Select(offered => IsAdmitted(port, offered)));
        }

        RunningTool tooFew = InCluster("fit", "*.csv", "--workers", "3");
        RunningTool stranger = Launch("fit", "*.csv", "--workers", "2", "--certificate", "other.pfx");
        RunningTool namesakes = InCluster("fit", "notes.txt", "--workers", "2");

        // The copy that both workers have counts once, or the model would not be the local one.
        RunningTool Fit(string output) => InCluster(["fit", "*.csv", "--workers", "2", .. BatchEm, "-o", output]);
        Fit("calm.zip").WaitFor("Wrote");
        Assert.Equal(1, tooFew.WaitFor("lists 2 workers").WaitForExit());
        Assert.Equal(1, stranger.WaitFor("accepts a connection").WaitForExit());
        Assert.Equal(1, namesakes.WaitFor("have different files named notes.txt").WaitForExit());
        var (local, calm) = ((GaussianMixture)Load("local.zip"), (GaussianMixture)Load("calm.zip"));
        Assert.Equal(StopReason.MaximumNumberOfPasses, calm.Report.StopReason);
        Close.To(local, calm, 1e-10);
        Close.To(local.Report.LogLikelihoodTrace, calm.Report.LogLikelihoodTrace, 1e-10);
        Assert.Equal(local.FeatureNames, calm.FeatureNames);
        Assert.False(hasCheckpoint());

        // Each worker has a file that no other has, and one of them is the coordinator. The shared file moves.
        RunningTool rough = Fit("rough.zip").WaitFor("Pass 1:");
        for (int i = 0; i < workers.Length; i++)
        {
            workers[i].Kill();
            Assert.True(hasCheckpoint());
            workers[i] = StartWorker(i).WaitFor("Offering");
        }

        Assert.Contains(".csv: Passed over 1 line", rough.WaitFor("Wrote").Said);
        Assert.Equal(calm.ToBytes(), Load("rough.zip").ToBytes());
        Assert.False(hasCheckpoint());

        // The job of a caller that is killed runs on, with the rows that it has read.
        Fit("lost.zip").WaitFor("Pass 1:").Kill();
        File.AppendAllText(PathOf("folder0/north (2026).csv"), "0,0\n");
        Fit("changed.zip").WaitFor("Wrote");
        Assert.Equal(6001, Load("changed.zip").Report.RowsRead);

        workers[0].Interrupt();
        Assert.Equal(0, workers[0].WaitFor("Stopped.").WaitForExit());
        emptyRedis();
        Assert.Equal(1, workers[1].WaitFor("no longer lists this worker").WaitForExit());
        Assert.All(_tools, tool => Assert.All(_secrets.Values, secret => Assert.DoesNotContain(secret, tool.Said)));
    }

    private void SaveTables()
    {
        double[][] rows = [.. Generate.Blobs(1, 6000, 2, 3, separation: 0.5).Chunk(2)];
        string Lines(Range range, Func<double[], string> line) => string.Concat(rows[range].Select(row => line(row) + "\n"));
        Save("joined.csv", "x,y\n" + Lines(.., row => $"{row[0]},{row[1]}"));
        for (int i = 0; i < 2; i++)
        {
            Directory.CreateDirectory(PathOf($"folder{i}"));
            Save($"folder{i}/both.csv", "x,y\n" + Lines(..500, row => $"{row[0]},{row[1]}"));
            Save($"folder{i}/notes.txt", $"x,y\n1,2\n3,{i}\n");
        }

        Save("folder0/north (2026).csv", "x,y\n" + Lines(500..4000, row => $"{row[0]},{row[1]}"));
        Save("folder1/süd.csv", "y;x\n" + Lines(4000.., row => $"{row[1]};{row[0]}".Replace('.', ',')) + "# the end\n");
    }

    private X509Certificate2 SaveCertificate(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        X509Certificate2 certificate = new CertificateRequest("CN=onlineem", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        File.WriteAllBytes(PathOf(name), certificate.Export(X509ContentType.Pfx, _secrets["ONLINEEM_CERTIFICATE_PASSWORD"]));
        return certificate;
    }

    /// <summary>Whether a peer is kept on the line. Under TLS 1.3 a refusal follows the handshake.</summary>
    private static bool IsAdmitted(int port, X509Certificate2 offered)
    {
        using var client = new TcpClient("127.0.0.1", port) { ReceiveTimeout = 20_000 };
#pragma warning disable CA5359 // It is the worker's check that is under test.
        using var tls = new SslStream(client.GetStream(), false, (_, _, _, _) => true, (_, _, _, _, _) => offered);
#pragma warning restore CA5359
        try
        {
            tls.AuthenticateAsClient("onlineem");
            client.ReceiveTimeout = 1000;
            return tls.ReadByte() >= 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return error.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut };
        }
    }

    // Below the ports that the system hands out, so that none is taken while its worker is down.
    private static int[] FreePortPairs() =>
    [
        .. Enumerable.Range(Random.Shared.Next(10_000, 14_000), 100)
            .Select(i => 2 * i)
            .Where(port => IsFree(port) && IsFree(port + 1))
            .Take(2),
    ];

    private static bool IsFree(int port)
    {
        using var listener = new TcpListener(IPAddress.Loopback, port);
        return Record.Exception(listener.Start) is null;
    }

    private RunningTool InCluster(params string[] arguments) => Launch([.. arguments, "--certificate", "cluster.pfx"]);

    private RunningTool Launch(params string[] arguments)
    {
        string redis = $"127.0.0.1:{RedisPort},user={User},defaultDatabase={Database}";
        _tools.Add(new(PathOf(""), _secrets, [.. arguments, "--redis", redis]));
        return _tools[^1];
    }

    private sealed class RedisFactAttribute : FactAttribute
    {
        public RedisFactAttribute() =>
            Skip = RedisPort is null ? "It needs a Redis on loopback. Start one, and set ONLINEEM_REDIS_PORT to its port." : null;
    }
}
