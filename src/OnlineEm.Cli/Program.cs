using System.CommandLine;
using System.CommandLine.Parsing;
using OnlineEm.Cli;
using OnlineEm.Cli.Commands;

var root = new Command(
    "onlineem",
    "Finds the clusters in a table with a mixture model, and saves it for ML.NET.\nBegin with: onlineem fit data.csv --report report.html"
)
{
    new FitCommand(),
    new ScoreCommand(),
    new UpdateCommand(),
    new DescribeCommand(),
    new SampleCommand(),
    new System.CommandLine.Help.HelpOption(),
    new VersionOption(),
};

// Without response files, a column or a file may have a name that begins with @.
ParseResult given = root.Parse(
    args.Length == 0 ? ["--help"] : args,
    new ParserConfiguration { ResponseFileTokenReplacer = null }
);
if (given.Action is System.CommandLine.Invocation.ParseErrorAction)
{
    foreach (ParseError error in given.Errors)
    {
        Terminal.Error(error.Message.ReplaceLineEndings(" "));
    }

    Terminal.Note($"See onlineem {(given.CommandResult.Command == root ? "" : given.CommandResult.Command.Name + " ")}--help.");
    return (int)ExitCode.Usage;
}

return await given.InvokeAsync();
