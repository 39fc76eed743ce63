using Microsoft.Extensions.Options;
using OnlineEm.Cli.Tables;
using OnlineEm.Orleans;
using OnlineEm.Orleans.Messages;
using Orleans.Configuration;
using Orleans.Placement;

namespace OnlineEm.Cli.Workers;

/// <summary>Serves one question, and then goes.</summary>
[Immovable, GrainType("onlineem.folder")]
internal sealed class FolderGrain(DataFolder folder, ILocalSiloDetails silo, IOptions<SiloMessagingOptions> messaging)
    : Grain, IFolderGrain
{
    private Task? _work;

    public Task<Reply<FileOutline[]>> Outline(string pattern, string layout) => Answer(() =>
        folder.List().Where(new FilePattern(pattern).Matches)
            .Select(name => Read(name, layout, table => FileOutline.Of(table, folder.RevisionOf(name)))).ToArray());

    public Task<Reply<string[][]>> FirstRows(string name, string layout) =>
        Answer(() => Read(name, layout, table => table.FirstRows.Select(row => row.Fields).ToArray()));

    public Task<Reply<string>> Hash(string name) => Answer(() => folder.Hash(name));

    public Task<Reply<string[]>> Notes(string pattern) => Answer(() =>
        folder.Notes.Keys.Where(new FilePattern(pattern).Matches)
            .SelectMany(name => folder.Notes[name], (name, note) => $"{name}: {note}")
            .ToArray());

    private T Read<T>(string name, string layout, Func<TableFile, T> read)
    {
        try
        {
            using TableFile table = folder.OpenTable(name, Layout.Parse(layout).Format);
            return read(table);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException($"{name} cannot be read: {error.GetBaseException().Message}");
        }
    }

    private async Task<Reply<T>> Answer<T>(Func<T> work)
        where T : class
    {
        // Where Orleans cannot place a grain as it was asked to, it chooses another silo, whose folder is not the one meant.
        this.GetPrimaryKey(out string? meant);
        if (meant != silo.SiloAddress.ToParsableString())
        {
            DeactivateOnIdle();
            throw new SiloUnavailableException();
        }

        var answer = (Task<T>)(_work ??= Calls.InBackground(work));
        await Calls.EndsSoon(answer, messaging);
        Reply<T> reply = Reply<T>.Of(answer);
        if (!reply.IsPending)
        {
            DeactivateOnIdle();
        }

        return reply;
    }
}
