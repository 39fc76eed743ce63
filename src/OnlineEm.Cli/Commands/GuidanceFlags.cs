using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;
using OnlineEm.Results;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that give a fit the classes of some rows, and that ask how sure it is.</summary>
internal sealed class GuidanceFlags
{
    private readonly Option<double?> _labelWeight =
        Flags.Number("--label-weight", "How many unlabelled rows a labelled one counts as. The default is 1.", 1e-9, 1e9);
    private readonly Option<int?> _replicates = Flags.Number(
        "--bootstrap",
        "The replicates from which to give standard errors and intervals. 200 is usual.",
        Replicates.Fewest,
        Replicates.Most
    );

    public GuidanceFlags() => Flags.Require(_labelWeight, Classes);

    public Option<string?> Classes { get; } =
        Flags.Text("--classes", "column", "The column that names each row's class. Where it is empty, the row is unlabelled.");

    public Option[] All => [Classes, _labelWeight, _replicates];

    /// <summary>Enters the flags in the options, and binds the column of classes if there is one.</summary>
    public BoundColumn[] Apply(ParseResult given, TableFile table, TableColumn[] classes, MixtureOptions options)
    {
        options.ClassColumnName = classes.FirstOrDefault()?.Name;
        options.LabelWeight = given.GetValue(_labelWeight) ?? 1;
        options.NumberOfReplicates = given.GetValue(_replicates) ?? 0;
        return Array.ConvertAll(classes, column => new LevelReader(table.Missing).Bind(column.Name, column));
    }
}
