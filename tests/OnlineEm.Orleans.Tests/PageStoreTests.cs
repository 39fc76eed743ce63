using Microsoft.Extensions.DependencyInjection;
using OnlineEm.Orleans.Coordination;
using Orleans.Storage;

namespace OnlineEm.Orleans.Tests;

/// <summary>Pages in a storage that serialises as Orleans's providers do by default, and has DynamoDB's item limit.</summary>
public sealed class PageStoreTests(ResultTests.TwoSilos cluster) : IClassFixture<ResultTests.TwoSilos>
{
    private readonly LimitedStorage _storage = new(cluster.Services.GetRequiredService<IGrainStorageSerializer>());

    private PageStore Store => new(_storage, default);

    [Theory]
    [InlineData(1)]
    [InlineData(256 << 10)]
    [InlineData((256 << 10) + 1)]
    [InlineData(512 << 10)]
    [InlineData(3_000_000)]
    public async Task A_page_of_any_length_is_stored_within_the_item_limit(int length)
    {
        await Store.WriteAsync(0, Bytes(length));
        Assert.Equal(Bytes(length), await Store.ReadAsync(0));
        await Store.ClearAsync();
        Assert.Empty(_storage.Items);
    }

    [Theory]
    [InlineData(0, 900_000)]
    [InlineData(900_001, 900_000)]
    [InlineData(900_000, 300_000)]
    [InlineData(900_000, 10)]
    public async Task A_crash_in_a_write_leaves_a_whole_page_or_none_and_nothing_that_cannot_be_deleted(int before, int after)
    {
        bool hasCrashed = true;
        for (int writes = 0; hasCrashed; writes++)
        {
            await Store.WriteAsync(0, Bytes(5));
            await (before > 0 ? Store.WriteAsync(1, Bytes(before)) : Task.CompletedTask);
            hasCrashed = await CrashesAfter(writes, () => Store.WriteAsync(1, Bytes(after)));

            byte[] found = await Store.ReadAsync(1);
            Assert.True(found is null ? hasCrashed : found.SequenceEqual(Bytes(hasCrashed ? before : after)));
            Assert.Equal(Bytes(5), await Store.ReadAsync(0));
            await Store.ClearAsync();
            Assert.Empty(_storage.Items);
        }
    }

    [Fact]
    public async Task A_deletion_that_crashed_is_finished_by_the_next()
    {
        bool hasCrashed = true;
        for (int deletions = 0; hasCrashed; deletions++)
        {
            await Store.WriteAsync(0, Bytes(600_000));
            await Store.WriteAsync(1, Bytes(600_001));
            hasCrashed = await CrashesAfter(deletions, Store.ClearAsync);
            await Store.ClearAsync();
            Assert.Empty(_storage.Items);
        }
    }

    [Fact]
    public async Task An_item_of_the_first_release_is_a_whole_page_however_long()
    {
        _storage.Items["onlineem-page-0"] = BinaryData.FromString(
            $$$"""
            {"$id":"1","$type":"OnlineEm.Orleans.Coordination.PageStore+Page, OnlineEm.Orleans",
            "Bytes":{"$type":"System.Byte[], System.Private.CoreLib","$value":"{{{Convert.ToBase64String(Bytes(900_000))}}}"}}
            """
        );
        Assert.Equal(Bytes(900_000), await Store.ReadAsync(0));
    }

    private static byte[] Bytes(int length)
    {
        byte[] bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private async Task<bool> CrashesAfter(int changes, Func<Task> work)
    {
        _storage.ChangesLeft = changes;
        Exception error = await Record.ExceptionAsync(work);
        _storage.ChangesLeft = int.MaxValue;
        Assert.True(error is null or IOException, error?.Message);
        return error is not null;
    }

    private sealed class LimitedStorage(IGrainStorageSerializer serializer) : IGrainStorage
    {
        // 400 KB, less room for the keys and the other attributes.
        private const int LargestItem = 400_000 - 4096;

        public Dictionary<string, BinaryData> Items { get; } = [];

        public int ChangesLeft { get; set; } = int.MaxValue;

        public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(
                grainState.State = Items.TryGetValue(stateName, out BinaryData item) ? serializer.Deserialize<T>(item) : default
            );

        public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            BinaryData item = serializer.Serialize(grainState.State);
            Assert.InRange(item.ToMemory().Length, 1, LargestItem);
            return ChangesLeft-- > 0 ? Task.FromResult(Items[stateName] = item) : throw new IOException("Crashed.");
        }

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            ChangesLeft-- > 0 ? Task.FromResult(Items.Remove(stateName)) : throw new IOException("Crashed.");
    }
}
