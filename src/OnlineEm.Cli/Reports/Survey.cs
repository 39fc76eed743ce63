using Microsoft.ML;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Expectation;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Reports;

/// <summary>The rows that a report shows, gathered in one reading: a uniform sample, and the least likely.</summary>
internal sealed class Survey
{
    private const int MostShown = 2000;
    private const int MostCells = 4_000_000;
    private const int MostUnlikely = 10;
    private const int MostLabels = 3;

    private readonly PriorityQueue<UnlikelyRow, double> _unlikely = new();
    private readonly Random _random = Draw.Generator(0);

    private Survey(string? source) => Source = source;

    /// <summary>The table's name, or null if the rows were drawn from the model.</summary>
    public string? Source { get; }

    /// <summary>The rows that could be scored.</summary>
    public long Rows { get; private set; }

    public List<(double[] Cells, int Cluster)> Sample { get; } = [];

    /// <summary>The first few text or id columns, which tell a reader which row is which.</summary>
    public TableColumn[] Labels { get; private init; } = [];

    public IEnumerable<UnlikelyRow> Unlikely =>
        _unlikely.UnorderedItems.Select(item => item.Element).OrderBy(row => (row.LogDensity, row.Line));

    public static Survey Of(ModelFile model, TableFile table, IDataView data)
    {
        var survey = new Survey(Path.GetFileName(table.Name))
        {
            Labels = [.. table.Columns.Where(column => column.Kind is ColumnKind.Text or ColumnKind.RowIds).Take(MostLabels)],
        };
        using IRowReader rows = new ML.Reading.DataViewRows(model.Prepare(data), model.Names with { Weight = null }).Open();
        double[] cells = new double[model.Mixture.Dimension];
        while (rows.Read(out Row row, out _))
        {
            row.CopyTo(cells);
            (int cluster, double logDensity, _) = model.Mixture.Scorer.Summarize(row);
            if (cluster >= 0 && !Array.TrueForAll(cells, double.IsNaN))
            {
                survey.Offer(cells, cluster);
                survey.Rank(table.Reader!, cells, cluster, logDensity);
            }
        }

        return survey;
    }

    public static Survey Drawn(Mixture mixture)
    {
        var survey = new Survey(null);
        while (survey.Rows < Capacity(mixture.Dimension) / 2)
        {
            double[] cells = mixture.Sample(1, survey._random);
            survey.Offer(cells, Math.Max(0, mixture.Predict(cells)));
        }

        return survey;
    }

    private static int Capacity(int width) => Math.Clamp(MostCells / width, 2, MostShown);

    private void Offer(double[] cells, int cluster)
    {
        if (++Rows <= Capacity(cells.Length))
        {
            Sample.Add(([.. cells], cluster));
        }
        else if (_random.NextDouble() * Rows is var place && place < Sample.Count)
        {
            Sample[(int)place] = ([.. cells], cluster);
        }
    }

    // A row with gaps has a density over fewer columns, which cannot be ranked beside the others'.
    private void Rank(TableReader reader, double[] cells, int cluster, double logDensity)
    {
        bool isFull = _unlikely.Count == MostUnlikely;
        if ((isFull && logDensity >= _unlikely.Peek().LogDensity) || Array.Exists(cells, double.IsNaN))
        {
            return;
        }

        _unlikely.Enqueue(
            new UnlikelyRow(reader.Line, logDensity, cluster, [.. Labels.Select(label => reader[label].ToString())], [.. cells]),
            -logDensity
        );
        if (isFull)
        {
            _unlikely.Dequeue();
        }
    }

    internal sealed record UnlikelyRow(long Line, double LogDensity, int Cluster, string[] Labels, double[] Cells);
}
