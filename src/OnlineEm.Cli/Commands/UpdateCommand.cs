using System.CommandLine;
using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Commands;

internal sealed class UpdateCommand : ModelAndTableCommand
{
    private readonly Argument<string> _table = TableArgument();
    private readonly Option<string?> _output = Flags.Text(
        "--output",
        Flags.FileValue,
        "Save the new model here. The default replaces the old one.",
        "-o"
    );
    private readonly Option<double?> _halfLife = Flags.Number(
        "--half-life",
        "The rows after which a row counts half as much. By default all count equally.",
        32,
        1e15
    );
    private readonly Option<int?> _threads = Flags.Threads();

    public UpdateCommand()
        : base("update", "Go on learning from more rows, which are read once.")
    {
        Add(_table);
        AddAll([_output, _halfLife, _threads, .. TableOptions]);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        (string source, string path) = (given.GetRequiredValue(Model), given.GetRequiredValue(_table));
        var model = ModelFile.Load(source);
        string output = given.GetValue(_output) ?? source;
        CheckTarget(output, _output.Name, path);
        var options = new UpdateOptions
        {
            HalfLife = given.GetValue(_halfLife),
            NumberOfThreads = given.GetValue(_threads),
            CancellationToken = cancellation,
        };
        ModelFile updated = Read(
            given,
            model,
            path,
            toLearn: true,
            (table, data) => Learn(table, model.Columns, _ => model.Update(data, options)),
            cancellation
        );
        Print(updated);
        Write(output, updated.Save, cancellation);
    }
}
