using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Benchmarks;

/// <summary>Batch scoring over HTTP by several builds of the sample service, which take turns.</summary>
internal static class ServingBenchmark
{
    private const int Callers = 4;
    private const int Rounds = 15;
    private const int Width = 4;

    // Saved by the first release, so that every build can serve it: a normaliser and a detector.
    private const string Model = "tests/Data/release-112bb38/gaussian-detector.zip";

    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(0.4);

    public static async Task Run(string[] services)
    {
        if (services is [] || !File.Exists(Model))
        {
            Console.WriteLine("Skipped: serving, which needs --services and must be run from the repository's root.\n");
            return;
        }

        var servers = new List<(Process Process, HttpClient Client)>();
        try
        {
            foreach (string service in services)
            {
                servers.Add(await Start(service));
            }

            Console.WriteLine(
                $"\nRows a second, as the median of {Rounds} turns with {Callers} callers, for each of --services.\n");
            foreach (int rows in (int[])[1000, 100, 1])
            {
                double[][] batch =
                    [.. Normal.Samples(new Random(1), 12, 4).Select(x => Math.Round(x, 4)).Chunk(Width).Take(rows)];
                byte[] body = JsonSerializer.SerializeToUtf8Bytes(new { rows = batch });

                // The first turns, while the JIT is at work, are not counted.
                double[][] rates = [.. servers.Select(_ => new double[2 * Rounds])];
                for (int round = 0; round < 2 * Rounds; round++)
                {
                    foreach ((int s, (_, HttpClient client)) in servers.Index())
                    {
                        rates[s][round] = rows * await RequestsPerSecond(client, body);
                    }
                }

                double[] medians = Array.ConvertAll(rates, own => own[Rounds..].Median());
                Console.WriteLine(
                    $"| {rows:N0} | {string.Join(" | ", medians.Select(one => $"{one:N0}"))} | {medians[^1] / medians[0]:F2} |");
            }
        }
        finally
        {
            servers.ForEach(server => server.Process.Kill());
        }
    }

    private static async Task<(Process, HttpClient)> Start(string service)
    {
        string[] arguments = [service, "--Model", Model, "--urls", "http://127.0.0.1:0"];
        Process process = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        while (await process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split("Now listening on: ") is [_, string address])
            {
                return (process, new HttpClient { BaseAddress = new(address) });
            }
        }

        throw new InvalidOperationException($"{service} did not start.");
    }

    private static async Task<double> RequestsPerSecond(HttpClient client, byte[] body)
    {
        var clock = Stopwatch.StartNew();
        int[] requests = await Task.WhenAll(Enumerable.Range(0, Callers).Select(async _ =>
        {
            int count = 0;
            for (; clock.Elapsed < Turn; count++)
            {
                using var request = new HttpRequestMessage(HttpMethod.Post, "/score/batch");
                request.Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } };
                using HttpResponseMessage answer = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
                await answer.EnsureSuccessStatusCode().Content.CopyToAsync(Stream.Null);
            }

            return count;
        }));
        return requests.Sum() / clock.Elapsed.TotalSeconds;
    }
}
