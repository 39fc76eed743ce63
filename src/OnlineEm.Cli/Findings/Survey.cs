using System.Numerics.Tensors;
using Microsoft.ML;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Findings;

/// <summary>
/// What a report needs of the rows, gathered in one reading: sums for each cluster, a uniform sample, and the least likely rows.
/// </summary>
internal sealed class Survey
{
    /// <summary>The posterior from which an assignment counts as sure.</summary>
    public const double Sure = 0.9;

    private const int MostSampled = 2000;
    private const int MostCells = 4_000_000;
    private const int MostUnlikely = 10;
    private const int MostLabels = 3;

    private readonly ModelFile _model;
    private readonly TableFile? _table;
    private readonly ColumnTally[] _tallies;
    private readonly double[] _posteriors;
    private readonly PriorityQueue<SurveyRow, double> _unlikely = new();
    private readonly Random _random = Draw.Generator(0);

    private Survey(ModelFile model, TableFile? table)
    {
        int clusters = model.Mixture.NumberOfClusters;
        (_model, _table, _posteriors, Clusters) = (model, table, new double[clusters], new Members[clusters]);
        _tallies = Array.ConvertAll(model.UsedColumns, j => new ColumnTally(clusters, model.IsCategory(j)));
        Labels =
        [
            .. (table?.Columns ?? [])
                .Where(column => column.Kind is ColumnKind.Text or ColumnKind.RowIds or ColumnKind.Labels)
                .ExceptBy(model.UsedColumns.Select(j => model.Columns[j]), column => column.Name)
                .Take(MostLabels),
        ];
    }

    /// <summary>The table's name, or null if the rows were drawn from the model.</summary>
    public string? Source => Path.GetFileName(_table?.Name);

    /// <summary>The rows that could be scored.</summary>
    public long Rows { get; private set; }

    /// <summary>The rows that the noise component takes. They count toward no cluster.</summary>
    public long Outliers { get; private set; }

    /// <summary>[clusters]: the rows assigned to each.</summary>
    public Members[] Clusters { get; }

    /// <summary>Each column that the model uses, within the rows assigned to each cluster.</summary>
    public ColumnFigures[] Columns =>
        field ??= [.. _model.UsedColumns.Zip(_tallies, (j, tally) => tally.ToFigures(j, _model.Columns[j], _model.Text))];

    public List<SurveyRow> Sample { get; } = [];

    /// <summary>The first few text or id columns outside the model, which tell a reader which row is which.</summary>
    public TableColumn[] Labels { get; }

    public IEnumerable<SurveyRow> Unlikely =>
        _unlikely.UnorderedItems.Select(item => item.Element).OrderBy(row => (row.LogDensity, row.Line));

    private int Capacity => Math.Clamp(MostCells / _model.Mixture.Dimension, 2, MostSampled);

    public static Survey Of(ModelFile model, TableFile table, IDataView data)
    {
        var survey = new Survey(model, table);
        using IRowReader rows = model.OpenRows(data);
        double[] cells = new double[model.Mixture.Dimension];
        while (rows.Read(out Row row, out double weight))
        {
            row.CopyTo(cells);
            survey.Add(cells, weight);
        }

        return survey;
    }

    public static Survey Drawn(ModelFile model)
    {
        var survey = new Survey(model, null);
        for (int i = 0; i < survey.Capacity / 2; i++)
        {
            survey.Add(model.Mixture.Sample(1, survey._random), 1);
        }

        return survey;
    }

    private void Add(double[] cells, double weight)
    {
        int cluster = _model.Mixture.Scorer.Rank(new Row(cells), _posteriors, out double logNoise),
            gaps = 0;
        foreach (int j in _model.UsedColumns)
        {
            // The model takes a level that it has never seen for a gap.
            cells[j] = _model.IsUnseenText(cells[j]) && _model.IsCategory(j) ? double.NaN : cells[j];
            gaps += double.IsNaN(cells[j]) ? 1 : 0;
        }

        if (cluster < 0 || gaps == _tallies.Length || !double.IsFinite(weight) || weight <= 0)
        {
            return;
        }

        double logDensity = _model.Mixture.Scorer.Normalize(_posteriors, cluster, logNoise, _posteriors);
        var row = new SurveyRow(cells, weight, cluster, logDensity, ModelFile.IsOutlier(Math.Exp(logNoise - logDensity)));
        Offer(row);

        // A row with gaps has a density over fewer columns, which cannot be ranked beside the others'.
        if (gaps == 0 && _table is not null)
        {
            Rank(row);
        }

        if (row.IsOutlier)
        {
            Outliers++;
            return;
        }

        Clusters[cluster] = Clusters[cluster].With(weight, TensorPrimitives.Max<double>(_posteriors));
        for (int i = 0; i < _tallies.Length; i++)
        {
            _tallies[i].Add(cells[_model.UsedColumns[i]], cluster, weight);
        }
    }

    private void Offer(SurveyRow row)
    {
        if (++Rows <= Capacity)
        {
            Sample.Add(Keep(row));
        }
        else if (_random.NextDouble() * Rows is var place && place < Sample.Count)
        {
            Sample[(int)place] = Keep(row);
        }
    }

    private void Rank(SurveyRow row)
    {
        if (_unlikely.Count < MostUnlikely)
        {
            _unlikely.Enqueue(Keep(row), -row.LogDensity);
        }
        else if (row.LogDensity < _unlikely.Peek().LogDensity)
        {
            _unlikely.DequeueEnqueue(Keep(row), -row.LogDensity);
        }
    }

    private SurveyRow Keep(SurveyRow row) =>
        row with
        {
            Cells = [.. row.Cells],
            Line = _table?.Reader!.Line ?? 0,
            Labels = [.. Labels.Select(label => Words.Name(_table!.Reader![label].ToString()))],
        };

    /// <summary>
    /// Some rows: their number, their weight, the weight of the sure ones, and the weighted sum of their posteriors.
    /// </summary>
    internal readonly record struct Members(long Rows, double Weight, double SureWeight, double Posteriors)
    {
        public Members With(double weight, double posterior) =>
            new(Rows + 1, Weight + weight, SureWeight + (posterior >= Sure ? weight : 0), Posteriors + (weight * posterior));
    }
}
