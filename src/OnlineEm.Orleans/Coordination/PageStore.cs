using Orleans.Storage;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// Numbered pages of bytes in grain storage. Each is a state of its own, so a save costs the same however long the job has run.
/// </summary>
internal sealed class PageStore(IGrainStorage storage, GrainId owner)
{
    public async Task<byte[]?> ReadAsync(int page) =>
        (await LoadAsync(page)).State?.Bytes is { Length: > 0 } bytes ? bytes : null;

    public async Task WriteAsync(int page, byte[] bytes)
    {
        // Reading first gives the tag of any page that an earlier run left here.
        GrainState<Page> state = await LoadAsync(page);
        state.State = new() { Bytes = bytes };
        await storage.WriteStateAsync(Name(page), owner, state);
    }

    /// <summary>Deletes from the last page back, so that an interruption leaves no page beyond a gap.</summary>
    public async Task ClearAsync()
    {
        int pages = 0;
        while (await ReadAsync(pages) is not null)
        {
            pages++;
        }

        while (pages-- > 0)
        {
            await storage.ClearStateAsync(Name(pages), owner, await LoadAsync(pages));
        }
    }

    private static string Name(int page) => FormattableString.Invariant($"onlineem-page-{page}");

    private async Task<GrainState<Page>> LoadAsync(int page)
    {
        var state = new GrainState<Page>(new());
        await storage.ReadStateAsync(Name(page), owner, state);
        return state;
    }

    /// <summary>Some storage providers write this type's name, so it must keep it.</summary>
    [GenerateSerializer, Alias("OnlineEm.Page")]
    internal sealed class Page
    {
        [Id(0)]
        public byte[] Bytes { get; set; } = [];
    }
}
