using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.Service.Tests;

public sealed class LearningTests : IDisposable
{
    private const int RowsFitted = 600;

    private readonly TemporaryFolder _folder = new();

    public LearningTests() => File.WriteAllBytes(Model, Service.Zip(clusters: 2));

    private string Model => _folder["model.zip"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Killed_10_times_it_counts_every_acknowledged_row_once()
    {
        var random = new Random(1);
        int acknowledged = 0;
        for (int life = 0; life <= 10; life++)
        {
            string[] arguments =
            [
                Checkout.Built("samples/ScoringService", "ScoringService"),
                .. Service.Arguments(Model, "--ApiKey", Service.Key),
            ];
            using Process server = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true });
            try
            {
                string line;
                while ((line = await server.StandardOutput.ReadLineAsync()) is not null && !line.Contains("Now listening on")) { }

                Assert.NotNull(line);
                await using var service = new Service(line[line.IndexOf("http", StringComparison.Ordinal)..]);

                // The request in flight at the kill may or may not have been saved. Sending it again settles that.
                Assert.InRange((long)(await service.Get("/model"))["rowsLearned"], 3 * acknowledged, 3 * (acknowledged + 1));
                Assert.Equal(3 * (acknowledged + 1), (long)(await Learn(service, acknowledged++)).Body["rowsLearned"]);
                Close.To(RowsFitted + (3 * acknowledged), new MLContext().Model.Load(Model, out _).GetMixture().WeightLearned);

                Task killing = Task.Delay(random.Next(100)).ContinueWith(_ => server.Kill(), TaskScheduler.Default);
                await Assert.ThrowsAnyAsync<HttpRequestException>(async () =>
                {
                    for (int sent = 0; sent < 10_000; sent++, acknowledged++)
                    {
                        Assert.Equal(HttpStatusCode.OK, (await Learn(service, acknowledged)).Status);
                    }
                });
                await killing;
            }
            finally
            {
                server.Kill();
                await server.WaitForExitAsync();
            }
        }
    }

    [Fact]
    public async Task A_full_queue_refuses_and_a_repeated_id_is_not_learned_again()
    {
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key, "--QueueLength", "2");
        (HttpStatusCode Status, JsonNode Body)[] answers = await Task.WhenAll(
            Enumerable.Range(0, 60).Select(id => Learn(service, id))
        );
        Assert.Equal(
            [HttpStatusCode.OK, HttpStatusCode.TooManyRequests],
            answers.Select(answer => answer.Status).Distinct().Order()
        );

        JsonNode repeated = (await Learn(service, Array.FindIndex(answers, answer => answer.Status == HttpStatusCode.OK))).Body;
        Assert.Equal(
            (true, 3L * answers.Count(answer => answer.Status == HttpStatusCode.OK)),
            ((bool)repeated["wasRepeated"], (long)repeated["rowsLearned"])
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData(" ")]
    public async Task A_blank_id_is_no_id(string id)
    {
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);
        await service.Post("/learn", $$"""{"id": "{{id}}", "rows": [[0, 1]]}""");
        JsonNode second = (await service.Post("/learn", $$"""{"id": "{{id}}", "rows": [[1, 0]]}""")).Body;
        Assert.Equal((false, 2L), ((bool)second["wasRepeated"], (long)second["rowsLearned"]));
    }

    [Fact]
    public async Task Rows_that_cannot_be_saved_are_not_acknowledged()
    {
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);
        await Learn(service, 0);
        File.Move(Model + ".checkpoint", _folder["aside"]);
        Directory.CreateDirectory(Model + ".checkpoint");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Learn(service, 1)).Status);
        Directory.Delete(Model + ".checkpoint");
        File.Move(_folder["aside"], Model + ".checkpoint");
        Assert.Equal(6, (long)(await Learn(service, 1)).Body["rowsLearned"]);
    }

    [Fact]
    public async Task An_operators_new_model_becomes_the_one_that_learns()
    {
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);
        await Learn(service, 0);
        byte[] zip = Service.Zip(clusters: 3);
        await File.WriteAllBytesAsync(Model, zip);
        await service.WaitForHealth(health => (string)health["version"] == ServedModel.VersionOf(zip));
        await Learn(service, 1);
        Close.To(903, (double)(await service.Get("/model"))["weightLearned"]);
        Assert.Equal(3, MixtureLearner.Resume(Model + ".checkpoint.replaced").RowsLearned);
    }

    private static Task<(HttpStatusCode Status, JsonNode Body)> Learn(Service service, int id) =>
        service.Post("/learn", $$"""{"id": "{{id}}", "rows": [[0, 1], [10, 9], [1, {{id % 3}}]]}""");
}
