using System.Net;
using System.Text.Json.Nodes;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.Service.Tests;

/// <summary>An operator's zip is never overwritten by learning, whenever it arrives.</summary>
public sealed class OperatorTests : IDisposable
{
    private const string Rows = """{"rows": [[0, 1], [10, 9], [1, 1]]}""";

    private readonly TemporaryFolder _folder = new();
    private readonly byte[] _first = Service.Zip(clusters: 2), _operators = Service.Zip(clusters: 3);

    public OperatorTests() => File.WriteAllBytes(Model, _first);

    private string Model => _folder["model.zip"];

    private Mixture OnDisk => new MLContext().Model.Load(Model, out _).GetMixture();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("rename")]
    [InlineData("overwrite")]
    public async Task A_zip_that_arrives_at_the_last_moment_stays_and_learns_the_rows(string way)
    {
        await using Service service = await Start();
        Once(service, () =>
        {
            File.WriteAllBytes(way == "rename" ? _folder["next.zip"] : Model, _operators);
            if (way == "rename")
            {
                File.Move(_folder["next.zip"], Model, overwrite: true);
            }
        });

        JsonNode answer = (await service.Post("/learn", Rows)).Body;

        Assert.Equal((3, 3), (OnDisk.NumberOfClusters, (int)answer["rowsLearned"]));
        Close.To(903, OnDisk.WeightLearned);
    }

    [Fact]
    public async Task Learning_waits_for_a_zip_that_is_half_written()
    {
        await using Service service = await Start();
        using var slow =
            new FileStream(Model, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        Once(service, () =>
        {
            slow.SetLength(0);
            slow.Write(_operators.AsSpan(0, 100));
        });

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Post("/learn", Rows)).Status);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Post("/learn", Rows)).Status);
        slow.Write(_operators.AsSpan(100));

        Assert.Equal(_operators, await File.ReadAllBytesAsync(Model));
        Assert.Equal(3, (int)(await service.Post("/learn", Rows)).Body["rowsLearned"]);
        Close.To(903, OnDisk.WeightLearned);
    }

    [Fact]
    public async Task A_writer_that_had_only_opened_the_old_file_is_not_lost()
    {
        await using Service service = await Start();
        using (var late = new FileStream(Model, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete))
        {
            await service.Post("/learn", Rows);
            late.SetLength(0);
            late.Write(_operators);
        }

        await service.Post("/learn", Rows);

        Close.To(903, OnDisk.WeightLearned);
    }

    [Fact]
    public async Task Putting_the_first_zip_back_undoes_the_learning()
    {
        await using Service service = await Start();
        await service.Post("/learn", Rows);

        await File.WriteAllBytesAsync(Model, _first);
        await service.Post("/learn", Rows);

        Close.To(603, OnDisk.WeightLearned);
    }

    [Theory]
    [InlineData(false, 600)]
    [InlineData(true, 603)]
    public async Task At_a_start_the_earlier_zip_is_an_operators_unless_publishing_was_cut_short(bool wasCutShort, double weight)
    {
        await using (Service service = await Start())
        {
            Once(service, () => _ = wasCutShort ? throw new IOException("The process dies here.") : 0);
            await service.Post("/learn", Rows);
        }

        await File.WriteAllBytesAsync(Model, _first);
        await using Service restarted = await Start();

        Close.To(weight, OnDisk.WeightLearned);
    }

    [Fact]
    public async Task A_damaged_checkpoint_is_named()
    {
        await File.WriteAllTextAsync(Model + ".checkpoint", "junk");

        Assert.Contains("model.zip.checkpoint", (await Assert.ThrowsAsync<InvalidDataException>(Start)).Message);
    }

    [Fact]
    public async Task After_a_crash_in_the_exchange_the_operators_zip_is_put_back()
    {
        string spare = $"{Model}.{new string('0', 16)}-{ServedModel.VersionOf(_first)}.swap";
        await File.WriteAllBytesAsync(spare, _operators);

        await using Service service = await Start();

        Assert.Equal(ServedModel.VersionOf(_operators), (string)(await service.Get("/model"))["version"]);
        Assert.Equal([Model], Directory.GetFiles(Path.GetDirectoryName(Model)));
    }

    private static void Once(Service service, Action arrive)
    {
        ModelFile file = HostedModel.Of(service.Services, "default").Store.File;
        file.BeforeExchange = () =>
        {
            file.BeforeExchange = null;
            arrive();
        };
    }

    // Nothing is polled, so that only the learner meets the new zip.
    private Task<Service> Start() => Service.Start(Model, "--ApiKey", Service.Key, "--ReloadMilliseconds", "3600000");
}
