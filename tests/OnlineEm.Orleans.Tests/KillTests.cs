using System.Collections.Concurrent;
using System.Diagnostics;

namespace OnlineEm.Orleans.Tests;

/// <summary>Runs the sample as real processes, with a real Redis.</summary>
public sealed class KillTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly List<Sample> _processes = [];

    [RedisFact]
    public void Killing_a_worker_and_then_the_coordinator_gives_the_undisturbed_model()
    {
        var ports = new HashSet<int>();
        while (ports.Count < 3)
        {
            // A silo also takes the port after its own.
            ports.Add(LocalCluster.FreePort() % 10_000 / 2 * 2 + 20_000);
        }

        Sample[] silos = [.. ports.Select(port => Start("silo", "--port", $"{port}"))];
        Array.ForEach(silos, silo => silo.WaitFor("Application started"));
        Start("fit", "--job", "calm", "--passes", "200", "--output", _folder["calm.zip"]).WaitFor("Saved");

        Sample client = Start("fit", "--job", "rough", "--passes", "200", "--output", _folder["rough.zip"]);
        client.WaitFor("Pass 10:");
        Sample coordinator = silos.Single(silo => silo.Said("Coordinating the job rough"));
        Sample[] workers = [.. silos.Where(silo => silo != coordinator)];
        workers[0].Process.Kill();
        coordinator.WaitFor("leaves the silo");
        client.WaitFor($"Pass {client.Lines.Count(IsPass) + 10}:");
        coordinator.Process.Kill();

        workers[1].WaitFor("Coordinating the job rough");
        client.WaitFor("Saved");
        Assert.Equal(Load("calm.zip"), Load("rough.zip"));
        Assert.Equal(201, client.Lines.Count(IsPass));
        Assert.DoesNotContain(
            "onlineem-page",
            Child.Run("redis-cli", ["-h", "127.0.0.1", "-p", RedisFactAttribute.Port, "keys", "*"])
        );
    }

    public void Dispose()
    {
        foreach (Process process in _processes.Select(sample => sample.Process))
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _folder.Dispose();
    }

    private static bool IsPass(string line) => line.StartsWith("Pass ", StringComparison.Ordinal);

    private byte[] Load(string name) => new MLContext().Model.Load(_folder[name], out _).GetMixture().ToBytes();

    private Sample Start(params string[] arguments)
    {
        string[] all =
        [
            Checkout.Built("samples/Distributed", "Distributed"),
            .. arguments,
            "--redis",
            $"127.0.0.1:{RedisFactAttribute.Port}",
        ];
        _processes.Add(
            new Sample(
                Process.Start(new ProcessStartInfo("dotnet", all) { RedirectStandardOutput = true, RedirectStandardError = true }),
                _processes
            )
        );
        return _processes[^1];
    }

    private sealed class Sample
    {
        private readonly List<Sample> _all;

        public Sample(Process process, List<Sample> all)
        {
            (Process, _all) = (process, all);
            process.OutputDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
            process.ErrorDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
            process.BeginOutputReadLine();
            process.BeginErrorReadLine();
        }

        public Process Process { get; }

        public ConcurrentQueue<string> Lines { get; } = new();

        public bool Said(string text) => Lines.Any(line => line.Contains(text));

        public void WaitFor(string text)
        {
            for (var clock = Stopwatch.StartNew(); !Said(text) && clock.Elapsed.TotalMinutes < 3; Thread.Sleep(10))
            {
                if (Process.HasExited)
                {
                    Process.WaitForExit();
                    break;
                }
            }

            var endings = _all.Select(one => string.Join("\n", one.Lines.TakeLast(20)));
            Assert.True(Said(text), $"'{text}' never came. Each process's last lines were:\n{string.Join("\n--\n", endings)}");
        }
    }

    private sealed class RedisFactAttribute : FactAttribute
    {
        public RedisFactAttribute() =>
            Skip = Port is null
                ? "It needs an empty Redis on loopback. Start redis-server, and set ONLINEEM_REDIS_PORT to its port, as .ci/run does."
                : null;

        public static string Port => Environment.GetEnvironmentVariable("ONLINEEM_REDIS_PORT");
    }
}
