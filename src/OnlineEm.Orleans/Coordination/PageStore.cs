using System.IO.Hashing;
using Orleans.Storage;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// Numbered pages of bytes in grain storage. Each has items of its own, so a save costs the same however long the job has run.
/// </summary>
/// <remarks>
/// Storage writes one item atomically, but not several. So a page's first item holds the page's length and checksum, and a page
/// that a crash left incomplete reads as missing. Items are written in order and deleted in reverse, so none lies beyond a gap.
/// </remarks>
internal sealed class PageStore(IGrainStorage storage, GrainId owner, string name = "page")
{
    // The default serialiser writes Base64, which makes this 350 KB. DynamoDB allows 400 KB, and Azure Table storage 1 MB.
    private const int ItemBytes = 256 << 10;

    public async Task<byte[]?> ReadAsync(int page)
    {
        // The first release stored every page as one item, with no checksum.
        Page? first = await FindAsync(page, 0);
        if (first?.Checksum is null)
        {
            return first?.Bytes;
        }

        using var whole = new MemoryStream();
        whole.Write(first.Bytes);
        for (int item = 1; whole.Length < first.Length && await FindAsync(page, item) is { } next; item++)
        {
            whole.Write(next.Bytes);
        }

        byte[] bytes = whole.ToArray();
        return XxHash64.Hash(bytes).SequenceEqual(first.Checksum) ? bytes : null;
    }

    public async Task WriteAsync(int page, byte[] bytes)
    {
        foreach ((int item, byte[] piece) in bytes.Chunk(ItemBytes).Index())
        {
            // Reading first gives the tag of any item that an earlier run left here.
            GrainState<Page> state = await LoadAsync(page, item);
            state.State = new() { Bytes = piece };
            if (item == 0 && piece.Length < bytes.Length)
            {
                (state.State.Length, state.State.Checksum) = (bytes.Length, XxHash64.Hash(bytes));
            }

            await storage.WriteStateAsync(Name(page, item), owner, state);
        }
    }

    /// <summary>Deletes every item, including those of incomplete pages and of longer pages that were overwritten.</summary>
    public async Task ClearAsync()
    {
        var items = new Stack<(int Page, int Item)>();
        for (int page = 0; await FindAsync(page, 0) is not null; page++)
        {
            items.Push((page, 0));
            for (int item = 1; await FindAsync(page, item) is not null; item++)
            {
                items.Push((page, item));
            }
        }

        foreach ((int page, int item) in items)
        {
            await storage.ClearStateAsync(Name(page, item), owner, await LoadAsync(page, item));
        }
    }

    private string Name(int page, int item) =>
        item == 0
            ? FormattableString.Invariant($"onlineem-{name}-{page}")
            : FormattableString.Invariant($"onlineem-{name}-{page}-{item}");

    private async Task<Page?> FindAsync(int page, int item) =>
        (await LoadAsync(page, item)).State is { Bytes.Length: > 0 } found ? found : null;

    private async Task<GrainState<Page>> LoadAsync(int page, int item)
    {
        var state = new GrainState<Page>(new());
        await storage.ReadStateAsync(Name(page, item), owner, state);
        return state;
    }

    /// <summary>One item of a page. Some storage providers write this type's name, so it must keep it.</summary>
    [GenerateSerializer, Alias("OnlineEm.Page")]
    internal sealed class Page
    {
        [Id(0)]
        public byte[] Bytes { get; set; } = [];

        /// <summary>The whole page's length, in the first of several items.</summary>
        [Id(1)]
        public int Length { get; set; }

        /// <summary>The whole page's XXH64, in the first of several items.</summary>
        [Id(2)]
        public byte[]? Checksum { get; set; }
    }
}
