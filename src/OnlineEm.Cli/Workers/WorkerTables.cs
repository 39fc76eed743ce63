using Microsoft.ML.Data;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;
using OnlineEm.Orleans;
using OnlineEm.Orleans.Messages;

namespace OnlineEm.Cli.Workers;

/// <summary>The workers' files that a job takes, as one table in the order of their names.</summary>
internal sealed class WorkerTables : IDisposable
{
    private const string Resume = "When the workers are back, repeat this command to go on from the checkpoint.";

    private readonly WorkerPool _pool;
    private readonly string _pattern;
    private readonly TableFormat _format;
    private readonly FileOutline[] _files;

    private WorkerTables(string pattern, TableFormat format, Func<WorkerPool, Task> open, CancellationToken cancellation)
    {
        (_pool, _pattern, _format) = (new WorkerPool(cancellation), pattern, format);
        try
        {
            Wait(open(_pool));
            string layout = $"{new Layout(format, [])}";
            ILookup<string, Copy> copies = AskAll(grain => grain.Outline(pattern, layout))
                .Zip(_pool.Workers, (files, worker) => files.Select(file => new Copy(file, worker)))
                .SelectMany(own => own)
                .ToLookup(copy => copy.File.Name);
            _files = [.. copies.OrderBy(same => same.Key, StringComparer.Ordinal).Select(same => One([.. same]))];
            if (new FilePattern(pattern).FindUnmatched([.. _files.Select(file => file.Name)]) is { } unmatched)
            {
                throw new InputException(
                    $"No worker has a file {Words.Quote(unmatched)}. Name files as they are in the workers' folders, "
                        + "with no path, or pass '*' for all.");
            }

            Terminal.Note(
                $"Found {Words.Count(_files.Length, "file")} on {Words.Count(_pool.Workers.Length, "worker")}: "
                    + $"{Words.List(_files.Select(file => file.Name))}.");
            string[][] FirstRows(FileOutline file) =>
                Wait(_pool.AskAsync(copies[file.Name].First().Worker, grain => grain.FirstRows(file.Name, layout)));
            Head = JoinedHead.Of(_files.Length == 1 ? _files[0].Name : "the workers' table", _files, FirstRows, format.Missing);
        }
        catch
        {
            _pool.Dispose();
            throw;
        }
    }

    /// <summary>The first rows, by which the columns are chosen. They are in memory.</summary>
    public TableFile Head { get; }

    public static WorkerTables InCluster(
        string pattern, ClusterAccess access, int count, TableFormat format, TrainingOptions options) =>
        new(pattern, format, pool => pool.ConnectAsync(access, count), options.CancellationToken);

    /// <summary>Deals the files of a folder, or those of a pattern such as data/*.csv, to workers in this process.</summary>
    public static WorkerTables InFolder(string path, int count, TableFormat format, TrainingOptions options)
    {
        (string folder, string pattern) = Directory.Exists(path)
            ? (path, "*")
            : (Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".", Path.GetFileName(path));
        string[] names = [.. new DataFolder(folder).List().Where(new FilePattern(pattern).Matches)];
        if (names.Length == 0)
        {
            throw new InputException(
                $"There is no table in '{path}'. Name a folder of tables, or some of them as in 'data/*.csv'.");
        }

        DataFolder[] shares =
        [
            .. Enumerable.Range(0, count).Select(worker =>
                new DataFolder(folder, names.Where((_, i) => i % count == worker).ToHashSet().Contains)),
        ];
        var resources = new WorkerResources(Math.Max(1, (options.NumberOfThreads ?? Environment.ProcessorCount) / count), null);
        return new(pattern, format, pool => pool.StartAsync(shares, resources), options.CancellationToken);
    }

    public void RequireAgreement(IEnumerable<TableColumn> columns, IEnumerable<TableColumn> categories) =>
        ColumnAgreement.Require(_files, columns.Select(column => column.Name), [.. categories.Select(column => column.Name)]);

    /// <summary>Learns a model on the workers, and words a failure by its file and column.</summary>
    public ModelFile Learn(string[] columns, TrainingOptions options, Func<ModelFile.Training, ModelFile> learn)
    {
        options.Progress = new PassNotes();
        try
        {
            return learn(Fit);
        }
        catch (Exception error) when (ShardFailure.Of(error) is { } failure)
        {
            throw Explain(failure, MixtureError.Of(error), columns);
        }
        catch (ArgumentException error) when (MixtureError.Of(error) is { } fault)
        {
            throw new InputException(fault.Render(Terms.For(columns)));
        }
        catch (InvalidOperationException error) when (error.InnerException is { } cause && Calls.IsLost(cause))
        {
            throw new InputException($"No worker has answered for {Calls.Patience.TotalMinutes} minutes. {Resume}");
        }
        catch (InvalidOperationException error) when (error.Message.Contains("Redis", StringComparison.Ordinal))
        {
            throw new InputException("A worker could not reach Redis. When that is back, repeat this command to go on.");
        }
    }

    /// <summary>What the workers passed over or assumed. A failure after the fit must not cost the model.</summary>
    public string[] Notes()
    {
        try
        {
            Wait(_pool.RefreshAsync());
            return [.. AskAll(grain => grain.Notes(_pattern)).SelectMany(notes => notes).Distinct()];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return ["The cluster does not answer, so the notes on how the files were read are not known."];
        }
    }

    public void Dispose() => _pool.Dispose();

    private static T Wait<T>(Task<T> work) => work.GetAwaiter().GetResult();

    private static void Wait(Task work) => work.GetAwaiter().GetResult();

    /// <summary>Fits on the workers, each of which reads its files as the view reads <see cref="Head"/>.</summary>
    private MixtureTransformer Fit(MixtureTrainer trainer, TableView view)
    {
        LayoutColumn[] columns =
        [
            .. view.Schema.Select(column => new LayoutColumn(
                column.Name,
                column.Type is VectorDataViewType ? [.. view.CellsOf(column.Name).Select(cell => cell.Name)] : null,
                column.Type is TextDataViewType ? ColumnAgreement.Spellings(_files, column.Name) : null)),
        ];
        var terms = new HostTerms(
            $"{new Layout(_format, columns)}", WaitsForSilos: true, string.Join(',', _files.Select(file => file.Revision)));
        string[] shardIds = Array.ConvertAll(_files, file => DataFolder.ShardIdOf(file.Name));
        return Wait(trainer.FitOnTermsAsync(_pool.Grains, shardIds, terms));
    }

    private InputException Explain(ShardFailure failure, MixtureError? fault, string[] columns)
    {
        (string shardId, string? reason) = failure;
        string name = _files.First(file => DataFolder.ShardIdOf(file.Name) == shardId).Name;
        return new InputException(
            reason is null ? $"No worker has offered {name} for {Calls.Patience.TotalMinutes} minutes. {Resume}"
            : fault is { Row: long row }
                ? $"{name}, row {row + 1} of the data{(fault.Column is int j ? $", column {Words.Quote(columns[j])}" : "")}: "
                    + $"it {fault.Cause}. {Terms.Render(fault.Remedy, columns)}"
            : reason.StartsWith(name, StringComparison.Ordinal) ? reason
            : $"{name}: {reason}");
    }

    private T[] AskAll<T>(Func<IFolderGrain, Task<Reply<T>>> question)
        where T : class => Wait(Task.WhenAll(_pool.Workers.Select(worker => _pool.AskAsync(worker, question))));

    // Files of one name are replicas only if their bytes are the same.
    private FileOutline One(Copy[] copies)
    {
        string name = copies[0].File.Name;
        if (copies.Length > 1)
        {
            string[] hashes = Wait(Task.WhenAll(copies.Select(copy => _pool.AskAsync(copy.Worker, grain => grain.Hash(name)))));
            if (Array.FindIndex(hashes, hash => hash != hashes[0]) is > 0 and int other)
            {
                throw new InputException(
                    $"The workers at {copies[0].Worker.Endpoint} and {copies[other].Worker.Endpoint} have different files named "
                        + $"{name}. Rename one to use both, or make them the same if one is a spare copy.");
            }

            Terminal.Note($"{copies.Length} workers have the same {name}. Its rows count once.");
        }

        return copies.Select(copy => copy.File).MinBy(file => file.Revision, StringComparer.Ordinal)!;
    }

    private sealed record Copy(FileOutline File, SiloAddress Worker);
}
