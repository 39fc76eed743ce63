using System.Runtime.Versioning;
using Microsoft.Extensions.Logging.Abstractions;
using OnlineEm.AspNetCore;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.Service.Tests;

[SupportedOSPlatform("linux")]
public sealed class ModelFileTests : IDisposable
{
    private static readonly DateTime Written = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly TemporaryFolder _folder = new();

    private string Model => _folder["model.zip"];

    public void Dispose() => _folder.Dispose();

    [LinuxFact]
    public void A_change_behind_links_is_served()
    {
        // A Kubernetes volume: model.zip -> ..data/model.zip, and an update points ..data at a new folder.
        byte[][] zips = [Service.Zip(clusters: 2), Service.Zip(clusters: 3), Service.Zip(clusters: 4)];
        File.CreateSymbolicLink(Model, "..data/model.zip");
        Mount("..first", zips[0]);
        ModelStore store = Open();

        Mount("..second", zips[1]);
        store.Reload();
        Assert.Equal(ServedModel.VersionOf(zips[1]), store.Current.Version);

        File.WriteAllBytes(_folder["..second/model.zip"], zips[2]);
        store.Reload();
        Assert.Equal(ServedModel.VersionOf(zips[2]), store.Current.Version);
    }

    [LinuxFact]
    public void A_new_file_with_the_old_ones_time_and_length_is_noticed()
    {
        byte[] zip = Service.Zip(clusters: 2);
        Save(Model, zip);
        ModelStore store = Open();

        Save(_folder["next.zip"], new byte[zip.Length]);
        File.Move(_folder["next.zip"], Model, overwrite: true);
        store.Reload();

        Assert.Contains("cannot be served", store.ReloadError);
    }

    [LinuxFact]
    public void The_reload_error_clears_when_the_same_file_comes_back()
    {
        Directory.CreateDirectory(_folder["volume"]);
        Save(_folder["volume/model.zip"], Service.Zip(clusters: 2));
        ModelStore store = Open(_folder["volume/model.zip"]);

        Directory.Move(_folder["volume"], _folder["away"]);
        store.Reload();
        Assert.NotNull(store.ReloadError);

        Directory.Move(_folder["away"], _folder["volume"]);
        store.Reload();
        Assert.Null(store.ReloadError);
    }

    [LinuxFact]
    public async Task Learning_keeps_the_links_and_the_mode()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        string real = _folder["real.zip"];
        Save(real, Service.Zip(clusters: 2));
        File.SetUnixFileMode(real, Private);
        File.CreateSymbolicLink(Model, "real.zip");
        File.CreateSymbolicLink(Model + ".checkpoint", "state");
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);

        string version = (string)(await service.Post("/learn", """{"rows": [[1, 1]]}""")).Body["version"];
        Assert.Equal((version, Private), (ServedModel.VersionOf(File.ReadAllBytes(real)), File.GetUnixFileMode(real)));

        // A new model makes the learner set its checkpoint aside.
        Save(real, Service.Zip(clusters: 3));
        await service.Post("/learn", """{"rows": [[1, 1], [2, 2]]}""");
        Assert.Equal(("real.zip", "state"), (new FileInfo(Model).LinkTarget, new FileInfo(Model + ".checkpoint").LinkTarget));
        Assert.Equal(2, MixtureLearner.Resume(_folder["state"]).RowsLearned);
        Assert.Equal(1, MixtureLearner.Resume(_folder["state.replaced"]).RowsLearned);
    }

    private static void Save(string path, byte[] zip)
    {
        File.WriteAllBytes(path, zip);
        File.SetLastWriteTimeUtc(path, Written);
    }

    private void Mount(string version, byte[] zip)
    {
        Directory.CreateDirectory(_folder[version]);
        Save(_folder[$"{version}/model.zip"], zip);
        File.Delete(_folder["..data"]);
        Directory.CreateSymbolicLink(_folder["..data"], version);
    }

    private ModelStore Open(string path = null)
    {
        var store = new ModelStore(new MixtureModelOptions { Model = path ?? Model }, null, NullLogger.Instance);
        store.Reload();
        return store;
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public override string Skip => OperatingSystem.IsLinux() ? null : "It needs Linux.";
    }
}
