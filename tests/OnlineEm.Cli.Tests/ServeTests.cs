using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tests;

public sealed class ServeTests : ToolTestBase
{
    [Fact]
    public async Task The_tools_own_zips_answer_as_score_does_on_loopback_alone()
    {
        string[] lines = File.ReadAllLines(Penguins), names = lines[0].Split(',');
        Save("birds.csv", string.Join('\n', lines.Select((line, i) => $"{line},{(i == 0 ? "ringed" : i < 150 ? "YES" : "NO")}")));
        Run("cluster", "birds.csv", "-k", "3", "-o", "table.zip");
        Run("fit", "birds.csv", "--columns", "1-4", "-k", "2", "-o", "plain fit.zip");
        Save("appsettings.json", """{"Kestrel": {"Endpoints": {"Other": {"Url": "http://127.0.0.2:0"}}}}""");
        JsonObject row =
            new(names.Zip(lines[1].Split(',')).Select(cell => KeyValuePair.Create(cell.First, (JsonNode)cell.Second)))
            {
                ["ringed"] = true,
            };

        using Process server =
            Start("serve", "table.zip", "plain fit.zip", "--urls", "http://127.0.0.1:0", "--ignore-unknown-columns");
        try
        {
            string line;
            while ((line = await server.StandardError.ReadLineAsync()) is not null && !line.Contains("Listening on")) { }

            using var http =
                new HttpClient { BaseAddress = new(Regex.Match(line, @"on (http://127\.0\.0\.1:\d+)\. ").Groups[1].Value) };
            foreach ((string zip, string route) in new[] { ("table.zip", "/table/score"), ("plain fit.zip", "/plain-fit/score") })
            {
                string[][] scored = Run("score", zip, "birds.csv").Rows;
                JsonNode answer =
                    await (await http.PostAsJsonAsync(route, new { features = row })).Content.ReadFromJsonAsync<JsonNode>();
                Assert.Equal(scored[1][Array.IndexOf(scored[0], "LogDensity")], answer["result"]["logDensity"].ToJsonString());
            }
        }
        finally
        {
            server.Kill();
        }
    }

    [Fact]
    public void What_cannot_be_served_is_refused_in_a_line()
    {
        Save("broken.zip", "no zip");

        Result[] results = [Try("serve", "broken.zip"), Try("serve", "absent.zip"), Try("serve", "a/m.zip", "b/m.zip")];

        Assert.All(results.Zip(["cannot be served", "absent.zip", "under /m"]), one =>
            Assert.Contains(one.Second, one.First.Errors));
        Assert.All(results, one => Assert.DoesNotContain(" at ", one.Errors));
        Assert.Equal([1, 1, 2], results.Select(one => one.ExitCode));
    }
}
