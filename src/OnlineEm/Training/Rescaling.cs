using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>A block that must prepare for a column which was constant or empty, and now varies.</summary>
internal interface IReopenable
{
    void Reopen(int column, bool wasEmpty, BlockStatistics history);
}

/// <summary>Updates a model's provisional column scales, and those of constant columns, from further rows.</summary>
internal static class Rescaling
{
    // A column's scales are kept for good once they rest on this many values.
    private const int LeastValues = 32;
    private const int MostValues = 1024;

    /// <summary>A copy of the model with scales revised for the rows about to be learned, or null if none change.</summary>
    /// <remarks>The history is adjusted in place to the new scales.</remarks>
    public static MixtureModel? Revise(MixtureModel model, Statistics history, RowRange rows)
    {
        ColumnScales old = model.Scales;
        IEnumerable<int> constant = Enumerable.Range(0, old.ConstantColumns > 0 ? old.Width : 0).Where(old.IsConstant);
        var open = old.Pending.UnionBy(constant.Select(j => new PendingColumn(j, !old.IsEmpty(j), [])), one => one.Column);
        PendingColumn[] grown = [.. open.Select(one => WithValues(one, old, rows)).OfType<PendingColumn>()];
        if (grown.Length == 0)
        {
            return null;
        }

        MixtureModel revised = model.Family.CreateModel(Merge(old, Measure(model, grown), grown), model.Count).Adopt(model);
        return Reopen(revised, old, history, grown.Select(one => one.Column).Where(old.IsConstant));
    }

    /// <summary>Prepares the model's blocks for columns that were constant or empty under the old scales.</summary>
    public static MixtureModel Reopen(MixtureModel model, ColumnScales old, Statistics history, IEnumerable<int> columns)
    {
        foreach ((IReopenable block, PlacedBlock place) in model.Each<IReopenable>())
        {
            foreach (int column in columns.Where(j => j >= place.FirstColumn && j < place.Columns.End.Value))
            {
                block.Reopen(column - place.FirstColumn, old.IsEmpty(column), place.PartOf(history));
            }
        }

        model.Refresh();
        return model;
    }

    /// <summary>The column with the rows' values added, or null if they have none to add.</summary>
    private static PendingColumn? WithValues(PendingColumn pending, ColumnScales scales, RowRange rows)
    {
        List<double>? added = null;
        for (int i = 0; i < rows.Count && added?.Count != MostValues; i++)
        {
            double value = rows[i].Values[pending.Column];
            if (!double.IsNaN(value) && !(pending.WasConstant && value == scales.Centres[pending.Column]))
            {
                (added ??= []).Add(value);
            }
        }

        return added is null ? null : pending with { Values = [.. pending.Values.Concat(added).Order()] };
    }

    private static ColumnScales Measure(MixtureModel model, PendingColumn[] columns)
    {
        (var rows, double[] row) = (new RowBlock(model.Width), new double[model.Width]);
        for (int i = 0, count = columns.Max(one => one.Values.Length); i < count; i++)
        {
            Array.Fill(row, double.NaN);
            Array.ForEach(columns, one => row[one.Column] = i < one.Values.Length ? one.Values[i] : double.NaN);
            rows.Add(new Row(row), 1);
        }

        return model.Family.MeasureColumns(rows.All, new RowShuffle(rows, Draw.Generator(0)));
    }

    private static ColumnScales Merge(ColumnScales old, ColumnScales measured, PendingColumn[] columns)
    {
        (double[] centres, double[] spreads, double[] grains) = ([.. old.Centres], [.. old.Spreads], [.. old.Grains]);
        foreach ((int j, bool wasConstant, double[] values) in columns)
        {
            centres[j] = wasConstant ? centres[j] : measured.Centres[j];
            double spread = Math.Max(measured.Spreads[j], Math.Abs(measured.Centres[j] - centres[j]));

            // A few equal values do not yet make a column constant.
            spreads[j] = spread == 0 && values.Length < LeastValues ? spreads[j] : spread;
            grains[j] = measured.Grains[j] > 0 ? measured.Grains[j] : Math.Min(spreads[j], spread > 0 ? spread : grains[j]);
        }

        return new ColumnScales(centres, spreads, grains)
        {
            Details = old.Details,
            Pending = [.. columns.UnionBy(old.Pending, one => one.Column).Where(one => one.Values.Length < LeastValues)],
            EmptyColumns = [.. old.EmptyColumns.Except(columns.Select(one => one.Column))],
        };
    }
}
