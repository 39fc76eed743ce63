using System.CommandLine;
using System.CommandLine.Parsing;
using OnlineEm.Cli.Commands;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>The flags that send <c>fit</c> and <c>cluster</c> to workers.</summary>
internal sealed class RemoteFlags
{
    private const string LeaveOut = "Leave it out, or train without workers.";

    private static readonly (string Flag, string Remedy)[] LocalOnly =
    [
        ("--report", "Save the model, and then give it and one of the tables to onlineem describe --report."),
        ("--classes", LeaveOut),
        ("--bootstrap", LeaveOut),
        ("--fix", LeaveOut),
    ];

    private readonly AccessFlags _access = new();
    private readonly Option<int?> _workers = Flags.Number(
        "--workers",
        "Train on the cluster, which must have exactly so many workers up. The table is then their files, as in '*.csv'.",
        1,
        10_000
    );
    private readonly Option<int?> _localWorkers = Flags.Number(
        "--local-workers",
        "Train on so many workers in this process, to try it. The table is then a folder.",
        1,
        16
    );

    public RemoteFlags()
    {
        Flags.Require(_workers, _access.Redis);
        Flags.Require(_access.Redis, _workers);
        Flags.Require(_access.Certificate, _workers);
        Flags.Exclude(_localWorkers, _workers);
    }

    public Option[] All => [_workers, _access.Redis, _access.Certificate, _localWorkers];

    public bool AreGiven(ParseResult given) => (given.GetValue(_workers) ?? given.GetValue(_localWorkers)) is not null;

    /// <summary>Refuses what needs all the rows on one machine, and then finds the files on the workers.</summary>
    public TrainingTable Open(ParseResult given, string files, TableFormat format, TrainingOptions options)
    {
        if (Array.Find(LocalOnly, one => IsGiven(given, one.Flag)) is (string flag, var remedy))
        {
            throw Refusal(flag, remedy);
        }

        if (options.Algorithm is not (null or BatchEm or MiniBatchEm))
        {
            throw Refusal(Terms.Render($"`{options.Algorithm.GetType().Name}`", []), "Choose default, batch or mini-batch.");
        }

        if (files == ByteSource.StandardInput)
        {
            throw InputException.Usage("Workers cannot read standard input. Name their files.");
        }

        WorkerTables tables = given.GetValue(_localWorkers) is int count
            ? WorkerTables.InFolder(files, count, format, options)
            : WorkerTables.InCluster(files, _access.Open(given), given.GetValue(_workers)!.Value, format, options);
        return new TrainingTable(tables.Head, tables);
    }

    private static bool IsGiven(ParseResult given, string name) =>
        given.CommandResult.Children.Any(result => result is OptionResult { Implicit: false } flag && flag.Option.Name == name);

    private static InputException Refusal(string flag, string remedy) =>
        InputException.Usage($"{flag} needs the rows on one machine, so it cannot be used with workers. {remedy}");
}
