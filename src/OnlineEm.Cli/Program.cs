using System.CommandLine;
using OnlineEm.Cli;
using OnlineEm.Cli.Commands;
using OnlineEm.Cli.Workers;

var root = new Command(
    "onlineem",
    "Finds the clusters in a table with a mixture model, and saves it for ML.NET.\n"
        + "Begin with: onlineem cluster data.csv --report report.html"
)
{
    ClusterCommand.Cluster(),
    ClusterCommand.Classify(),
    new FitCommand(),
    new ScoreCommand(),
    new ImputeCommand(),
    new UpdateCommand(),
    new DescribeCommand(),
    new SampleCommand(),
    new ExportCommand(),
    new WorkerCommand(),
    new ServeCommand(),
    new System.CommandLine.Help.HelpOption(),
    new VersionOption(),
};

string[] words = args.Length == 0 ? ["--help"] : args;
Command command = root.Subcommands.FirstOrDefault(one => one.Name == words[0]) ?? root;
if (new TypoCheck(root, command).FindError(words) is { } typo)
{
    return Refuse(command, [typo]);
}

// Without response files, a column or a file may have a name that begins with @.
ParseResult given = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
return given.Action is System.CommandLine.Invocation.ParseErrorAction
    ? Refuse(given.CommandResult.Command, [.. given.Errors.Select(error => error.Message.ReplaceLineEndings(" "))])
    : await given.InvokeAsync();

int Refuse(Command refused, string[] errors)
{
    Array.ForEach(errors, Terminal.Error);
    Terminal.Note($"See onlineem {(refused == root ? "" : refused.Name + " ")}--help.");
    return (int)ExitCode.Usage;
}
