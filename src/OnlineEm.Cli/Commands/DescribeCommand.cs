using System.CommandLine;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Commands;

internal sealed class DescribeCommand : ModelAndTableCommand
{
    private readonly Argument<string?> _table = new("table")
    {
        Description = "Rows for the report to show. Without them, it shows rows drawn from the model.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print every parameter and figure as JSON." };
    private readonly ReportFlags _report = new();

    public DescribeCommand()
        : base("describe", "Show a model's clusters.")
    {
        Add(_table);
        AddAll([_json, .. _report.All, .. TableOptions]);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        (string source, string? path, string? report) = (
            given.GetRequiredValue(Model),
            given.GetValue(_table),
            given.GetValue(_report.Path)
        );
        CheckTarget(report, _report.Path.Name, source, path);
        if (path is not null && report is null)
        {
            throw InputException.Usage("The table serves only the report. Pass --report, or leave the table out.");
        }

        var model = ModelFile.Load(source);
        if (given.GetValue(_json))
        {
            using TextWriter output = Terminal.OpenOutput();
            output.WriteLine(ModelJson.Of(model));
        }
        else
        {
            Print(model);
        }

        if (report is not null)
        {
            Survey survey = path is null
                ? Survey.Drawn(model)
                : Read(
                    given,
                    model,
                    path,
                    toLearn: false,
                    (table, data) => Terminal.Watch(table, _ => Survey.Of(model, table, data)),
                    cancellation
                );
            Write(report, _report.Make(given, model, survey, new() { CancellationToken = cancellation }).Write, cancellation);
        }
    }
}
