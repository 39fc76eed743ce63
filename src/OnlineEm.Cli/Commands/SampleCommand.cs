using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Commands;

internal sealed class SampleCommand : ToolCommand
{
    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<long?> _rows = Flags.Number(
        "--rows",
        "The number of rows. The default is 100.",
        0,
        long.MaxValue,
        "-n"
    );
    private readonly Option<bool> _labels = new("--labels") { Description = "Add the cluster that each row came from." };
    private readonly Option<int?> _seed = Flags.Seed();

    public SampleCommand()
        : base("sample", "Write rows drawn from a model as CSV.")
    {
        Add(_model);
        AddAll(_rows, _labels, _seed);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        var model = ModelFile.Load(given.GetRequiredValue(_model));
        bool labels = given.GetValue(_labels);
        using TextWriter output = Terminal.OpenOutput();
        var csv = new CsvWriter(output, !Console.IsOutputRedirected);
        Array.ForEach(labels ? [.. model.Columns, "Cluster"] : model.Columns, name => csv.Write(name));
        csv.EndRow();

        Random random = Draw.Generator(given.GetValue(_seed) ?? 0);
        int[] cluster = [0];
        for (long left = given.GetValue(_rows) ?? 100; left > 0; left--)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] row = model.Mixture.Sample(1, random, cluster);
            for (int j = 0; j < row.Length; j++)
            {
                if (model.IsCategory(j) && !double.IsNaN(row[j]))
                {
                    csv.Write(model.Text(row[j]));
                }
                else
                {
                    csv.WriteNumber(row[j]);
                }
            }

            if (labels)
            {
                csv.WriteNumber(cluster[0] + 1);
            }

            csv.EndRow();
        }
    }
}
